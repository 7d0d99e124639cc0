/* Arrays are dear to save and to compare, so a watch turns to them only once the scalars repeat. */
#include "harness/snapshot.h"

#include "harness/pins.h"

typedef VEC(Saved) SavedList;

struct Watch {
    Bench *bench;
    SavedList scalars, arrays;
    uint64_t array_words;
    IrFuncId look;
    IrVarId is_first, renews, has_arrays, repeated;
};

Saved snapshot_declare(Bench *bench, const char *owner, IrVarId var)
{
    IrVar original = *ir_var(bench->program, var);
    if (!original.is_array)
        return (Saved){.var = var, .copy = bench_state(bench, owner, original.name, original.width)};
    Saved saved = {.var = var};
    saved.copy = bench_array(bench, owner, original.name, IR_STATE, original.width, original.last_index);
    saved.index = bench_local(bench, owner, "index", 32);
    saved.differs = bench_local(bench, owner, "differs", 1);
    return saved;
}

void snapshot_save(Bench *bench, Saved saved)
{
    if (saved.index)
        ir_copy(bench->b, saved.copy, saved.var);
    else
        ir_store(bench->b, saved.copy, ir_load(bench->b, saved.var));
}

IrValue snapshot_differs(Bench *bench, Saved saved)
{
    IrBuilder *b = bench->b;
    if (!saved.index) {
        IrValue value = ir_load(b, saved.var);
        return ir_ne(b, value, ir_load(b, saved.copy));
    }
    bench_set(bench, saved.index, 0);
    IrValue loop = ir_loop(b);
    IrValue index = ir_load(b, saved.index);
    IrValue cell = ir_read(b, saved.var, index);
    IrValue differs = ir_ne(b, cell, ir_read(b, saved.copy, index));
    ir_store(b, saved.differs, differs);
    ir_exit_if(b, ir_or(b, differs, ir_eq_const(b, index, ir_var(bench->program, saved.var)->last_index)),
               loop);
    ir_store(b, saved.index, ir_add_const(b, index, 1));
    ir_end(b);
    return ir_load(b, saved.differs);
}

static void save_all(Bench *bench, SavedList list)
{
    VEC_EACH (saved, list)
        snapshot_save(bench, *saved);
}

static IrValue all_same(Bench *bench, SavedList list)
{
    IrValue same = ir_bool(bench->b, true);
    VEC_EACH (saved, list)
        same = bench_and_not(bench, same, snapshot_differs(bench, *saved));
    return same;
}

static void look_at_arrays(const Watch *watch)
{
    Bench *bench = watch->bench;
    IrBuilder *b = bench->b;
    ir_if(b, ir_load(b, watch->has_arrays));
    ir_store(b, watch->repeated, all_same(bench, watch->arrays));
    ir_end(b);
    IrValue keeps = ir_load(b, watch->has_arrays);
    ir_if(b, ir_not(b, bench_and_not(bench, keeps, ir_load(b, watch->renews))));
    save_all(bench, watch->arrays);
    bench_set(bench, watch->has_arrays, 1);
    ir_end(b);
}

static void define_look(const Watch *watch)
{
    Bench *bench = watch->bench;
    IrBuilder *b = bench->b;
    ir_begin_func(b, watch->look);
    bench_set(bench, watch->repeated, 0);
    IrValue same = all_same(bench, watch->scalars);
    ir_if(b, bench_and_not(bench, same, ir_load(b, watch->is_first)));
    if (watch->arrays.count)
        look_at_arrays(watch);
    else
        bench_set(bench, watch->repeated, 1);
    ir_else(b);
    ir_if(b, ir_load(b, watch->renews));
    save_all(bench, watch->scalars);
    bench_set(bench, watch->has_arrays, 0);
    ir_end(b);
    ir_end(b);
    ir_end_func(b);
}

/* False if some of it is out of reach. */
static bool list_state(Bench *bench, Vars *vars)
{
    VEC_EACH (var, bench->registers)
        VEC_PUSH(bench->arena, *vars, *var);
    EACH_PARTY (party, bench) {
        if (party->design && !party->design->is_native && !party->design->state_digest)
            return false;
        if (party->design)
            pins_list_registers(bench, party, vars);
    }
    VEC_EACH (var, *vars)
        if (ir_var(bench->program, *var)->last_index >= SNAPSHOT_MOST_CELLS)
            return false;
    return true;
}

Watch *watch_create(Bench *bench)
{
    Vars vars = {0};
    if (!list_state(bench, &vars))
        return NULL;
    Watch *watch = NEW(bench->arena, Watch);
    watch->bench = bench;
    watch->look = ir_add_func(bench->program, "harness.watch");
    watch->is_first = bench_local(bench, "watch", "is_first", 1);
    watch->renews = bench_local(bench, "watch", "renews", 1);
    watch->repeated = bench_local(bench, "watch", "repeated", 1);
    watch->has_arrays = bench_state(bench, "watch", "has_arrays", 1);
    VEC_EACH (var, vars) {
        Saved saved = snapshot_declare(bench, "watch", *var);
        const IrVar *original = ir_var(bench->program, *var);
        if (original->is_array) {
            VEC_PUSH(bench->arena, watch->arrays, saved);
            watch->array_words += (original->last_index + 1) * bits_words(original->width);
        } else {
            VEC_PUSH(bench->arena, watch->scalars, saved);
        }
    }
    define_look(watch);
    return watch;
}

uint64_t watch_array_words(const Watch *watch)
{
    return watch->array_words;
}

IrValue watch_look(const Watch *watch, IrValue is_first, IrValue renews)
{
    IrBuilder *b = watch->bench->b;
    ir_store(b, watch->is_first, is_first);
    ir_store(b, watch->renews, renews);
    ir_call(b, watch->look);
    return ir_load(b, watch->repeated);
}
