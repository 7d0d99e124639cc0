/* Making terms, sharing equal ones, and picking among numbers. */
#include "model/symbolic/machine.h"

/* The widest span of a constant table that is searched for a narrower interval. */
enum { MOST_SCANNED = 64 };

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 32;
}

static uint64_t mix_num(uint64_t hash, Num num)
{
    return mix(hash, num.term ? ~(uint64_t)num.term->serial : big_hash(num.constant));
}

static uint32_t term_hash(TermOp op, Num a, Num b, const void *detail)
{
    uint64_t hash = op == TERM_PICK ? ((const Options *)detail)->hash : op;
    return (uint32_t)mix_num(mix_num(hash, a), b);
}

static bool same_options(const Options *first, const Options *second)
{
    if (first->count != second->count)
        return false;
    for (uint32_t i = 0; first != second && i < first->count; i++)
        if (!num_same(first->items[i].num, second->items[i].num))
            return false;
    return true;
}

static Term **bucket_of(const Machine *m, uint32_t hash)
{
    return &m->buckets[hash & (m->bucket_count - 1)];
}

static Term *find(const Machine *m, TermOp op, Num a, Num b, const void *detail, uint32_t hash)
{
    for (Term *term = m->bucket_count ? *bucket_of(m, hash) : NULL; term; term = term->next_in_bucket)
        if (term->hash == hash && term->op == op && num_same(term->a, a) && num_same(term->b, b) &&
            (op == TERM_PICK ? same_options(term->options, detail) : term->variable == detail))
            return term;
    return NULL;
}

Term *term_find(const Machine *m, TermOp op, Num a, Num b)
{
    return find(m, op, a, b, NULL, term_hash(op, a, b, NULL));
}

static void link_term(Machine *m, Term *term)
{
    term->next_in_bucket = *bucket_of(m, term->hash);
    *bucket_of(m, term->hash) = term;
}

static void share(Machine *m, Term *term)
{
    if (2 * m->shared.count >= m->bucket_count) {
        m->bucket_count = MAX(4 * m->bucket_count, 512);
        m->buckets = MAKE_ARRAY(m, Term *, m->bucket_count);
        VEC_EACH (earlier, m->shared)
            link_term(m, *earlier);
    }
    link_term(m, term);
    VEC_PUSH(m->arena, m->shared, term);
}

void terms_forget(Machine *m, uint32_t kept)
{
    for (; m->shared.count > kept; m->shared.count--)
        *bucket_of(m, VEC_LAST(m->shared)->hash) = VEC_LAST(m->shared)->next_in_bucket;
}

static Sources sources_of(Num num)
{
    return num.term ? num.term->sources : (Sources){0};
}

static Sources gather_sources(const Term *term)
{
    if (term->op == TERM_LOAD || term->op == TERM_READ)
        return term->variable->sources;
    if (term->op == TERM_PICK)
        return term->options->sources;
    if (term->op == TERM_COPY)
        return sources_of(term->a);
    uint64_t all = term->op < TERM_EQUAL ? sources_of(term->a).all | sources_of(term->b).all : 0;
    return (Sources){all, all};
}

static Term *create(Machine *m, TermOp op, Num a, Num b, void *detail, Range range)
{
    ENSURE(m->is_residual);
    machine_check_width(m, range_width(range));
    Term *term = MAKE(m, Term);
    cell_init(m, &term->known, value_interval(range));
    term->op = op;
    term->serial = m->term_count++;
    term->a = a;
    term->b = b;
    term->range = range;
    term->a_range = num_range(a);
    term->b_range = num_range(b);
    term->variable = detail;
    term->sources = gather_sources(term);

    machine_add_step(m, (Step){STEP_TERM, .value = {.term = term}});
    return term;
}

Num num_make_new(Machine *m, TermOp op, Num a, void *detail, Range range)
{
    return range_is_point(range) ? num_constant(range.low)
                                 : (Num){create(m, op, a, num_of(0), detail, range), {0}};
}

Num num_make(Machine *m, TermOp op, Num a, Num b, void *detail, Range range)
{
    if (range_is_point(range))
        return num_constant(range.low);
    uint32_t hash = term_hash(op, a, b, detail);
    Term *term = find(m, op, a, b, detail, hash);
    if (!term) {
        term = create(m, op, a, b, detail, range);
        term->hash = hash;
        share(m, term);
        return (Num){term, {0}};
    }
    Range known = term->known.value.range, both = range_meet(known, range);
    if (!range_is_empty(both) && !range_covers(both, known))
        cell_set(m, &term->known, value_interval(both));
    return num_settle((Num){term, {0}});
}

Options *options_create(Machine *m, uint32_t count)
{
    machine_spend(m, count / 4);
    Options *options = MAKE(m, Options);
    options->items = MAKE_ARRAY(m, Option, count);
    options->count = count;
    return options;
}

static void sum_up(Options *options)
{
    options->is_summed = options->is_constant = true;
    for (uint32_t i = 0; i < options->count; i++) {
        const Option *option = &options->items[i];
        options->has_absent = options->has_absent || option->is_absent;
        options->is_constant = options->is_constant && !option->num.term;
        options->hull = i == 0 ? option->range : range_hull(options->hull, option->range);
        options->sources.all |= sources_of(option->num).all;
        options->sources.computed |= sources_of(option->num).computed;
        options->hash = mix_num(options->hash, option->num);
    }
}

/* What the options within a selector's reach have in common. */
typedef struct {
    uint32_t present, ones, last_one;
    Num first;
    Range hull;
    bool is_uniform, is_identity;
} Survey;

static Survey survey_options(const Options *options, uint32_t first, uint32_t end)
{
    Survey survey = {.is_uniform = true, .is_identity = true};
    for (uint32_t i = first; i < end; i++) {
        const Option *option = &options->items[i];
        survey.is_identity = survey.is_identity && !option->is_absent && num_same(option->num, num_of(i));
        if (option->is_absent)
            continue;
        if (survey.present++ == 0) {
            survey.first = option->num;
            survey.hull = option->range;
        }
        survey.is_uniform = survey.is_uniform && num_same(option->num, survey.first);
        survey.hull = range_hull(survey.hull, option->range);
        if (!num_same(option->num, num_of(0))) {
            survey.ones++;
            survey.last_one = i;
        }
    }
    return survey;
}

static Num make_pick(Machine *m, Num selector, Options *options, Range hull)
{
    m->cost += options->is_constant ? 0 : options->count - 2;
    if (options->has_absent)
        return num_make_new(m, TERM_PICK, selector, options, hull);
    return num_make(m, TERM_PICK, selector, num_of(0), options, hull);
}

Num num_pick(Machine *m, Num selector, Options *options)
{
    if (!options->is_summed)
        sum_up(options);
    uint32_t first = num_least(selector), end = MIN(num_most(selector) + 1, options->count);
    if (options->is_constant && !options->has_absent && end > first + MOST_SCANNED)
        return make_pick(m, selector, options, options->hull);
    Survey survey = survey_options(options, first, end);
    if (survey.is_uniform && range_covers(survey.hull, num_range(survey.first)))
        return survey.first;
    if (survey.is_uniform)
        return num_make_new(m, TERM_COPY, survey.first, NULL, survey.hull);
    if (survey.is_identity && range_covers(survey.hull, num_range(selector)))
        return selector;
    if (survey.ones == 1 && num_same(options->items[survey.last_one].num, num_of(1)))
        return num_equal(m, selector, num_of(survey.last_one));
    return make_pick(m, selector, options, survey.hull);
}

Num num_select(Machine *m, Num condition, Num if_true, Num if_false)
{
    if (num_is_constant(condition))
        return num_is(condition, 0) ? if_false : if_true;
    Options *options = options_create(m, 2);
    options->items[0] = (Option){num_settle(if_false), num_range(if_false), false};
    options->items[1] = (Option){num_settle(if_true), num_range(if_true), false};
    return num_pick(m, condition, options);
}
