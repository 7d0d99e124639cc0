/* Every term becomes a Z3 bit-vector, a 1-bit one included. Z3 reports errors by a code and by NULL results,
 * never by unwinding. */
#include "smt/z3_query.h"

#include "base/tools.h"
#include "smt/walk.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <string.h>
#include <time.h>
#include <z3.h>

/* clang-format off */
#define Z3_FUNCTIONS(X) \
    X(mk_config) X(del_config) X(mk_context_rc) X(del_context) X(set_error_handler) X(get_error_code) \
    X(get_error_msg) X(inc_ref) X(dec_ref) X(sort_to_ast) X(mk_bv_sort) X(mk_array_sort) \
    X(mk_int_symbol) X(mk_string_symbol) X(mk_const) X(mk_bv_numeral) X(mk_bvnot) X(mk_bvand) X(mk_bvor) \
    X(mk_bvxor) X(mk_bvadd) X(mk_bvsub) X(mk_bvmul) X(mk_bvudiv) X(mk_bvurem) X(mk_bvshl) X(mk_bvlshr) \
    X(mk_bvashr) X(mk_eq) X(mk_bvult) X(mk_bvslt) X(mk_ite) X(mk_sign_ext) X(mk_extract) X(mk_concat) \
    X(mk_select) X(mk_params) X(params_inc_ref) X(params_dec_ref) X(params_set_uint) X(params_set_bool) \
    X(mk_solver_for_logic) X(solver_inc_ref) X(solver_dec_ref) X(solver_set_params) X(solver_assert) \
    X(solver_check) X(solver_interrupt) X(solver_get_model) X(solver_get_statistics) X(model_inc_ref) \
    X(model_dec_ref) X(model_eval) X(get_numeral_binary_string) X(stats_inc_ref) X(stats_dec_ref) \
    X(stats_size) X(stats_get_key) X(stats_is_uint) X(stats_get_uint_value) X(stats_get_double_value)
/* clang-format on */

enum {
    /* The model of work, fitted to processor time. Encoding is charged by size, as it hardly moves Z3's
       count. */
    WORK_TO_OPEN = 40000000,
    WORK_PER_QUESTION = 3000000,
    WORK_PER_GATE = 30000,
    WORK_PER_STEP = 800,
    WATCH_NANOSECONDS = 20000000,
};

struct Z3Session {
    Arena *arena;
    const Context *context;
#define AS_FIELD(name) __typeof__(&Z3_##name) name;
    Z3_FUNCTIONS(AS_FIELD)
#undef AS_FIELD
    Z3_context z3;
    uint64_t steps, work;
};

typedef struct {
    Z3Session *api;
    Arena *arena;
    const Terms *terms;
    TermMap places;   /* into `held`, from 1 */
    VEC(Z3_ast) held; /* every reference that the question owns */
    Z3_solver solver;
    Z3_model model;
    /* Between the asking thread and the one that watches for a stop. */
    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool is_answered;
} Question;

static void *find_function(void *library, const char *path, const char *name)
{
    void *function = dlsym(library, name);
    if (!function)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s has no %s", path, name);
    return function;
}

static void close_session(void *resource)
{
    Z3Session *session = resource;
    session->del_context(session->z3);
}

Z3Session *z3_open(Arena *arena, const Context *context)
{
    const char *path = tool_z3(arena);
    if (!path)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "Z3 is not installed: run scripts/install-deps, or set BHAVE_Z3");
    /* Never closed: Z3 keeps state for the whole process. */
    void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot load Z3: %s", dlerror());
    Z3Session *session = NEW(arena, Z3Session);
    *session = (Z3Session){.arena = arena, .context = context, .work = WORK_TO_OPEN};
#define AS_LOOKUP(name) session->name = (__typeof__(session->name))find_function(library, path, "Z3_" #name);
    Z3_FUNCTIONS(AS_LOOKUP)
#undef AS_LOOKUP
    Z3_config config = session->mk_config();
    session->z3 = session->mk_context_rc(config);
    session->del_config(config);
    if (!session->z3)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "Z3 cannot start");
    session->set_error_handler(session->z3, NULL);
    arena_defer(arena, close_session, session);
    return session;
}

static void check_error(const Question *question)
{
    const Z3Session *api = question->api;
    Z3_error_code code = api->get_error_code(api->z3);
    if (code != Z3_OK)
        bail(code == Z3_MEMOUT_FAIL ? DIAG_LIMIT : DIAG_INTERNAL, NO_SPAN, "Z3: %s",
             api->get_error_msg(api->z3, code));
}

static void release_question(void *resource)
{
    const Question *question = resource;
    const Z3Session *api = question->api;
    if (question->model)
        api->model_dec_ref(api->z3, question->model);
    if (question->solver)
        api->solver_dec_ref(api->z3, question->solver);
    VEC_EACH (ast, question->held)
        api->dec_ref(api->z3, *ast);
}

static Z3_ast hold(Question *question, Z3_ast ast)
{
    check_error(question);
    VEC_PUSH(question->arena, question->held, ast);
    question->api->inc_ref(question->api->z3, ast);
    return ast;
}

static Z3_sort hold_sort(Question *question, Z3_sort sort)
{
    check_error(question);
    hold(question, question->api->sort_to_ast(question->api->z3, sort));
    return sort;
}

static Z3_sort vector_sort(Question *question, uint32_t width)
{
    return hold_sort(question, question->api->mk_bv_sort(question->api->z3, width));
}

/* `words` is NULL for zero. */
static Z3_ast numeral(Question *question, uint32_t width, const uint64_t *words)
{
    bool *bits = NEW_ARRAY(question->arena, bool, width);
    for (uint32_t bit = 0; words && bit < width; bit++)
        bits[bit] = bits_get(words, bit);
    return hold(question, question->api->mk_bv_numeral(question->api->z3, width, bits));
}

static Z3_ast ast_of(const Question *question, Term term)
{
    return term ? question->held.items[term_map_get(&question->places, term) - 1] : NULL;
}

static Z3_ast is_one(Question *question, Z3_ast bit)
{
    return hold(question, question->api->mk_eq(question->api->z3, bit, ast_of(question, TERM_TRUE)));
}

static Z3_ast as_bit(Question *question, Z3_ast formula)
{
    const Z3Session *api = question->api;
    return api->mk_ite(api->z3, hold(question, formula), ast_of(question, TERM_TRUE),
                       ast_of(question, TERM_FALSE));
}

/* SMT-LIB gives other results for a zero divisor. */
static Z3_ast unless_zero(Question *question, Z3_ast result, Z3_ast divisor, uint32_t width)
{
    const Z3Session *api = question->api;
    hold(question, result);
    Z3_ast zero = numeral(question, width, NULL);
    return api->mk_ite(api->z3, hold(question, api->mk_eq(api->z3, divisor, zero)), zero, result);
}

static Z3_ast unknown(Question *question, Term term)
{
    const Z3Session *api = question->api;
    const TermNode *node = term_node(question->terms, term);
    Z3_sort sort = vector_sort(question, node->width);
    if (node->op == TERM_ARRAY)
        sort = hold_sort(question, api->mk_array_sort(api->z3, vector_sort(question, node->low), sort));
    return api->mk_const(api->z3, api->mk_int_symbol(api->z3, (int)term), sort);
}

static Z3_ast translate(Question *question, Term term)
{
    const Z3Session *api = question->api;
    const TermNode *node = term_node(question->terms, term);
    Z3_context z3 = api->z3;
    Z3_ast a = ast_of(question, node->a);
    Z3_ast b = ast_of(question, node->b);
    switch (node->op) {
    case TERM_NOT: return api->mk_bvnot(z3, a);
    case TERM_AND: return api->mk_bvand(z3, a, b);
    case TERM_OR: return api->mk_bvor(z3, a, b);
    case TERM_XOR: return api->mk_bvxor(z3, a, b);
    case TERM_ADD: return api->mk_bvadd(z3, a, b);
    case TERM_SUB: return api->mk_bvsub(z3, a, b);
    case TERM_MUL: return api->mk_bvmul(z3, a, b);
    case TERM_UDIV: return unless_zero(question, api->mk_bvudiv(z3, a, b), b, node->width);
    case TERM_UREM: return unless_zero(question, api->mk_bvurem(z3, a, b), b, node->width);
    case TERM_SHL: return api->mk_bvshl(z3, a, b);
    case TERM_LSHR: return api->mk_bvlshr(z3, a, b);
    case TERM_ASHR: return api->mk_bvashr(z3, a, b);
    case TERM_EQ: return as_bit(question, api->mk_eq(z3, a, b));
    case TERM_ULT: return as_bit(question, api->mk_bvult(z3, a, b));
    case TERM_SLT: return as_bit(question, api->mk_bvslt(z3, a, b));
    case TERM_SELECT: return api->mk_ite(z3, is_one(question, a), b, ast_of(question, node->c));
    case TERM_SEXT: return api->mk_sign_ext(z3, node->width - term_width(question->terms, node->a), a);
    case TERM_SLICE: return api->mk_extract(z3, node->low + node->width - 1, node->low, a);
    case TERM_CONCAT: return api->mk_concat(z3, a, b);
    case TERM_CONST: return numeral(question, node->width, term_words(question->terms, term));
    case TERM_CELL: return api->mk_select(z3, a, b);
    case TERM_INPUT:
    case TERM_ARRAY: return unknown(question, term);
    case TERM_SPLIT:
    case TERM_WRITE:
    case TERM_CHOOSE: break;
    }
    bail(DIAG_INTERNAL, NO_SPAN, "a question holds an array");
}

static uint32_t translate_and_hold(void *context, Term term)
{
    Question *question = context;
    hold(question, translate(question, term));
    return question->held.count;
}

static void create_solver(Question *question, bool has_arrays, uint64_t steps)
{
    const Z3Session *api = question->api;
    Z3_context z3 = api->z3;
    Z3_solver solver =
        api->mk_solver_for_logic(z3, api->mk_string_symbol(z3, has_arrays ? "QF_ABV" : "QF_BV"));
    check_error(question);
    api->solver_inc_ref(z3, solver);
    question->solver = solver;
    Z3_params params = api->mk_params(z3);
    check_error(question);
    api->params_inc_ref(z3, params);
    api->params_set_uint(z3, params, api->mk_string_symbol(z3, "rlimit"), (unsigned)MIN(steps, UINT_MAX));
    api->params_set_uint(z3, params, api->mk_string_symbol(z3, "max_memory"),
                         (unsigned)MIN(api->context->limits.memory_mb, UINT_MAX));
    /* Or Z3 would take over the process's handler of SIGINT while it works. */
    api->params_set_bool(z3, params, api->mk_string_symbol(z3, "ctrl_c"), false);
    api->solver_set_params(z3, solver, params);
    Z3_error_code code = api->get_error_code(z3);
    api->params_dec_ref(z3, params);
    ENSURE(code == Z3_OK);
}

static void *watch_for_stop(void *context)
{
    Question *question = context;
    pthread_mutex_lock(&question->lock);
    while (!question->is_answered) {
        if (stop_due(&question->api->context->stop))
            question->api->solver_interrupt(question->api->z3, question->solver);
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += WATCH_NANOSECONDS;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        pthread_cond_timedwait(&question->wake, &question->lock, &until);
    }
    pthread_mutex_unlock(&question->lock);
    return NULL;
}

/* Without a watcher the question still ends, at its limit of steps. */
static Z3_lbool check_watched(Question *question)
{
    pthread_t watcher;
    bool is_watched = pthread_create(&watcher, NULL, watch_for_stop, question) == 0;
    Z3_lbool result = question->api->solver_check(question->api->z3, question->solver);
    pthread_mutex_lock(&question->lock);
    question->is_answered = true;
    pthread_cond_signal(&question->wake);
    pthread_mutex_unlock(&question->lock);
    if (is_watched)
        pthread_join(watcher, NULL);
    return result;
}

/* Z3's count runs on through a session. */
static void charge_steps(Question *question)
{
    Z3Session *api = question->api;
    Z3_stats stats = api->solver_get_statistics(api->z3, question->solver);
    check_error(question);
    api->stats_inc_ref(api->z3, stats);
    for (unsigned i = 0; i < api->stats_size(api->z3, stats); i++) {
        if (!same_text(api->stats_get_key(api->z3, stats, i), "rlimit count"))
            continue;
        uint64_t steps = api->stats_is_uint(api->z3, stats, i)
                             ? api->stats_get_uint_value(api->z3, stats, i)
                             : (uint64_t)api->stats_get_double_value(api->z3, stats, i);
        api->work += (steps - MIN(api->steps, steps)) * WORK_PER_STEP;
        api->steps = steps;
    }
    api->stats_dec_ref(api->z3, stats);
}

static void read_model(Question *question, TermList cone, Valuation *values)
{
    const Z3Session *api = question->api;
    Z3_model model = api->solver_get_model(api->z3, question->solver);
    check_error(question);
    api->model_inc_ref(api->z3, model);
    question->model = model;
    VEC_EACH (term, cone) {
        if (!term_is_unknown(question->terms, *term))
            continue;
        Z3_ast value = NULL;
        ENSURE(api->model_eval(api->z3, model, ast_of(question, *term), true, &value));
        const char *digits = api->get_numeral_binary_string(api->z3, hold(question, value));
        check_error(question);
        uint32_t width = term_width(question->terms, *term);
        uint64_t *words = bits_new(question->arena, width);
        size_t count = strlen(digits);
        for (size_t bit = 0; bit < MIN(count, width); bit++)
            bits_set(words, bit, digits[count - 1 - bit] == '1');
        valuation_set(values, *term, words);
    }
}

static Answer ask(Question *question, Term root, uint64_t work, Valuation *values)
{
    Z3Session *api = question->api;
    TermList cone = term_cone(question->arena, question->terms, &root, 1);
    uint64_t encoding = WORK_PER_QUESTION + WORK_PER_GATE * term_cone_gates(question->terms, cone);
    if (encoding >= work)
        return ANSWER_UNKNOWN;
    api->work += encoding;
    bool has_arrays = false;
    VEC_EACH (term, cone)
        has_arrays |= term_is_array(question->terms, *term);
    const Term roots[] = {TERM_FALSE, TERM_TRUE, root};
    for (size_t i = 0; i < COUNT_OF(roots); i++)
        term_walk(question->terms, &question->places, roots[i], translate_and_hold, question);
    create_solver(question, has_arrays, (work - encoding) / WORK_PER_STEP + 1);
    api->solver_assert(api->z3, question->solver, is_one(question, ast_of(question, root)));
    check_error(question);
    Z3_lbool result = check_watched(question);
    stop_check(&api->context->stop);
    if (result == Z3_L_TRUE)
        read_model(question, cone, values);
    charge_steps(question);
    if (result == Z3_L_UNDEF)
        return ANSWER_UNKNOWN;
    return result == Z3_L_TRUE ? ANSWER_YES : ANSWER_NO;
}

Answer z3_ask(Z3Session *session, const Terms *terms, Term root, uint64_t work, Valuation *values)
{
    if (root <= TERM_TRUE)
        return root == TERM_TRUE ? ANSWER_YES : ANSWER_NO;
    Arena *arena = arena_child(session->arena);
    Question *question = NEW(arena, Question);
    *question = (Question){.api = session,
                           .arena = arena,
                           .terms = terms,
                           .places = {.arena = arena},
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .wake = PTHREAD_COND_INITIALIZER};
    arena_defer(arena, release_question, question);
    Answer answer = ask(question, root, work, values);
    arena_destroy(arena);
    return answer;
}

uint64_t z3_work(const Z3Session *session)
{
    return session->work;
}
