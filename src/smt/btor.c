/* BTOR2, as in Niemetz, Preiner, Wolf and Biere, "Btor2, BtorMC and Boolector 3.0" (CAV 2018). */
#include "smt/system.h"

#include "base/diag.h"
#include "base/map.h"
#include "smt/walk.h"

#include <ctype.h>

enum { MOST_LISTED_CELLS = 1 << 20 };

typedef struct {
    Text *out;
    Terms *terms;
    TermMap lines;
    Map sorts, arrays;
    uint32_t last_line;
    uint64_t listed_cells;
} Writer;

/* Starts a line and returns its number. */
static uint32_t begin_line(Writer *writer, const char *keyword)
{
    text_printf(writer->out, "%u %s", ++writer->last_line, keyword);
    return writer->last_line;
}

/* A line of numbers, up to the first 0. */
static uint32_t write_line(Writer *writer, const char *keyword, uint32_t first, uint32_t a, uint32_t b,
                           uint32_t c)
{
    uint32_t line = begin_line(writer, keyword);
    const uint32_t numbers[] = {first, a, b, c};
    for (size_t i = 0; i < COUNT_OF(numbers) && numbers[i]; i++)
        text_printf(writer->out, " %u", numbers[i]);
    text_puts(writer->out, "\n");
    return line;
}

static uint32_t write_named(Writer *writer, const char *keyword, uint32_t number, const char *name)
{
    uint32_t line = begin_line(writer, keyword);
    text_printf(writer->out, " %u ", number);
    for (const char *c = name; *c; c++)
        text_append(writer->out, isgraph((unsigned char)*c) && *c != ';' ? c : "_", 1);
    text_puts(writer->out, "\n");
    return line;
}

/* An array's, unless `index_width` is 0. */
static uint32_t sort_of(Writer *writer, uint32_t index_width, uint32_t width)
{
    const uint32_t key[] = {index_width, width};
    const uint64_t *known = map_find(&writer->sorts, key, sizeof key);
    if (known)
        return (uint32_t)*known;
    uint32_t index = index_width ? sort_of(writer, 0, index_width) : 0;
    uint32_t line = index ? write_line(writer, "sort array", index, sort_of(writer, 0, width), 0, 0)
                          : write_line(writer, "sort bitvec", width, 0, 0, 0);
    *map_slot(&writer->sorts, key, sizeof key) = line;
    return line;
}

static uint32_t write_term(void *context, Term term);

static uint32_t line_of(Writer *writer, Term term)
{
    return term_walk(writer->terms, &writer->lines, term, write_term, writer);
}

static uint32_t write_constant(Writer *writer, Term term, uint32_t sort)
{
    uint32_t line = begin_line(writer, "const");
    text_printf(writer->out, " %u ", sort);
    for (uint32_t bit = term_width(writer->terms, term); bit-- > 0;)
        text_puts(writer->out, bits_get(term_words(writer->terms, term), bit) ? "1" : "0");
    text_puts(writer->out, "\n");
    return line;
}

/* Arrays other than states are left to array_line, which knows their index's width. */
static uint32_t write_term(void *context, Term term)
{
    Writer *writer = context;
    const TermNode *node = term_node(writer->terms, term);
    if (node->op > TERM_ARRAY)
        return UINT32_MAX;
    ENSURE(node->op != TERM_INPUT && node->op != TERM_ARRAY);
    uint32_t sort = sort_of(writer, 0, node->width);
    uint32_t a = term_map_get(&writer->lines, node->a);
    uint32_t b = term_map_get(&writer->lines, node->b);
    if (node->op == TERM_CONST)
        return write_constant(writer, term, sort);
    const char *keyword = node->op == TERM_CELL ? "read" : term_op_info[node->op].btor;
    if (node->op == TERM_SLICE) {
        begin_line(writer, keyword);
        text_printf(writer->out, " %u %u %u %u\n", sort, a, node->low + node->width - 1, node->low);
        return writer->last_line;
    }
    if (node->op == TERM_SEXT)
        b = node->width - term_width(writer->terms, node->a);
    uint32_t line = write_line(writer, keyword, sort, a, b, term_map_get(&writer->lines, node->c));
    if (node->op != TERM_UDIV && node->op != TERM_UREM)
        return line;
    return write_line(writer, "ite", sort, write_line(writer, "redor", sort_of(writer, 0, 1), b, 0, 0), line,
                      b);
}

/* The format has no constant array but a state that starts so and never changes. */
static uint32_t write_uniform_array(Writer *writer, uint32_t sort, Term value)
{
    uint32_t cell = line_of(writer, value);
    ENSURE(term_is_const(writer->terms, value));
    uint32_t array = write_line(writer, "state", sort, 0, 0, 0);
    write_line(writer, "init", sort, array, cell, 0);
    write_line(writer, "next", sort, array, array, 0);
    return array;
}

typedef struct {
    uint32_t index_width, sort, line;
    Term rest;
} Listing;

/* Writes each cell of a tree over the low `bits` of the index that is not `rest`. */
static void list_cells(Writer *writer, Listing *listing, Term tree, uint32_t bits, uint64_t index)
{
    if (tree == listing->rest)
        return;
    if (bits) {
        TermNode node = *term_node(writer->terms, tree);
        bool splits = node.op == TERM_SPLIT && node.low == bits - 1;
        list_cells(writer, listing, splits ? node.a : tree, bits - 1, index);
        list_cells(writer, listing, splits ? node.b : tree, bits - 1, index | UINT64_C(1) << (bits - 1));
        return;
    }
    if (++writer->listed_cells > MOST_LISTED_CELLS)
        bail(DIAG_LIMIT, NO_SPAN, "BTOR2 would have to list more than %d array cells", MOST_LISTED_CELLS);
    uint32_t position = line_of(writer, term_const(writer->terms, listing->index_width, index));
    listing->line =
        write_line(writer, "write", listing->sort, listing->line, position, line_of(writer, tree));
}

static uint32_t write_tree(Writer *writer, Term tree, uint32_t index_width, uint32_t sort)
{
    Term rest = tree;
    while (term_node(writer->terms, rest)->op == TERM_SPLIT)
        rest = term_node(writer->terms, rest)->b;
    if (!term_is_const(writer->terms, rest))
        rest = term_const(writer->terms, term_width(writer->terms, tree), 0);
    Listing listing = {index_width, sort, write_uniform_array(writer, sort, rest), rest};
    list_cells(writer, &listing, tree, index_width, 0);
    return listing.line;
}

static uint32_t array_line(Writer *writer, Term array, uint32_t index_width)
{
    TermNode node = *term_node(writer->terms, array);
    if (node.op == TERM_ARRAY || !index_width)
        return line_of(writer, array);
    const uint32_t key[] = {array, index_width};
    const uint64_t *known = map_find(&writer->arrays, key, sizeof key);
    if (known)
        return (uint32_t)*known;
    uint32_t sort = sort_of(writer, index_width, node.width);
    uint32_t line = 0;
    if (node.op == TERM_WRITE || node.op == TERM_CHOOSE) {
        bool writes = node.op == TERM_WRITE;
        uint32_t a = array_line(writer, node.a, writes ? index_width : 0);
        uint32_t b = array_line(writer, node.b, writes ? 0 : index_width);
        uint32_t c = array_line(writer, node.c, writes ? 0 : index_width);
        line = write_line(writer, writes ? "write" : "ite", sort, a, b, c);
    } else {
        line = write_tree(writer, array, index_width, sort);
    }
    *map_slot(&writer->arrays, key, sizeof key) = line;
    return line;
}

/* The first value comes before its state, as the format asks. */
static void declare_state(Writer *writer, const StateWord *state)
{
    TermOp first_op = term_node(writer->terms, state->first)->op;
    uint32_t sort = sort_of(writer, state->index_width, term_width(writer->terms, state->current));
    uint32_t first = first_op == TERM_ARRAY
                         ? 0
                         : array_line(writer, state->first, first_op == TERM_CONST ? 0 : state->index_width);
    uint32_t line = write_named(writer, "state", sort, state->name);
    term_map_set(&writer->lines, state->current, line);
    if (first)
        write_line(writer, "init", sort, line, first, 0);
}

void system_write_btor(Text *out, const System *system)
{
    Arena *arena = out->arena;
    Terms *terms = system->terms;
    Writer writer = {out, terms, {.arena = arena}, {.arena = arena}, {.arena = arena}, 0, 0};
    VEC_EACH (input, system->inputs) {
        uint32_t sort = sort_of(&writer, 0, term_width(terms, input->term));
        term_map_set(&writer.lines, input->term, write_named(&writer, "input", sort, input->name));
    }
    VEC_EACH (state, system->states)
        declare_state(&writer, state);
    VEC_EACH (state, system->states) {
        uint32_t next = array_line(&writer, state->next, state->index_width);
        uint32_t sort = sort_of(&writer, state->index_width, term_width(terms, state->current));
        write_line(&writer, "next", sort, term_map_get(&writer.lines, state->current), next, 0);
    }
    write_named(&writer, "constraint", line_of(&writer, term_not(terms, system->illegal)), "legal");
    write_named(&writer, "bad", line_of(&writer, system->fails), "fails");
    write_named(&writer, "bad", line_of(&writer, system->doubts), "traps");
}
