/* Python's integer operations: folded where the intervals allow, and terms otherwise. */
#include "model/symbolic/flow.h"

/* A left shift by a count that may pass the first is lowered for counts up to the second, and traps beyond.
 */
enum { MOST_BOUNDED_SHIFT = 1 << 14, ASSUMED_SHIFT = 1 << 10 };

typedef Range RangeOperation(BigPool *, Range, Range);

static Num make(Machine *m, TermOp op, Num a, Num b, RangeOperation *operation)
{
    return num_make(m, op, a, b, NULL, operation(m->bigs, num_range(a), num_range(b)));
}

static void settle_both(Num *a, Num *b)
{
    *a = num_settle(*a);
    *b = num_settle(*b);
}

/* For a commutative operation: a constant goes to the right, and of two terms the later. */
static void order_both(Num *a, Num *b)
{
    settle_both(a, b);
    if (b->term && (!a->term || a->term->serial > b->term->serial)) {
        Num first = *b;
        *b = *a;
        *a = first;
    }
}

static bool is_condition(Num num)
{
    return range_covers(range_of(0, 1), num_range(num));
}

static bool is_power_of_two(Num num)
{
    return !num.term && big_sign(num.constant) > 0 && big_ones(num.constant) == 1;
}

/* Splits x + c. */
static Num without_offset(Num num, Big *offset)
{
    bool has_offset = num.term && num.term->op == TERM_ADD && !num.term->b.term;
    *offset = has_offset ? num.term->b.constant : big(0);
    return has_offset ? num.term->a : num;
}

Num num_add(Machine *m, Num a, Num b)
{
    order_both(&a, &b);
    if (!a.term)
        return num_constant(big_add(m->bigs, a.constant, b.constant));
    return num_is(b, 0) ? a : make(m, TERM_ADD, a, b, range_add);
}

Num num_offset(Machine *m, Num a, int64_t amount)
{
    return num_add(m, a, num_of(amount));
}

/* Narrows the range of a - b by an earlier comparison of the two. */
static Range with_known_order(const Machine *m, Num a, Num b, Range difference)
{
    Num below = {term_find(m, TERM_LESS, a, b), {0}}, above = {term_find(m, TERM_LESS, b, a), {0}};
    Range order = difference;
    if (below.term && num_is_constant(below))
        order = num_is(below, 1) ? (Range){order.low, big(-1)} : (Range){big(0), order.high};
    if (above.term && num_is_constant(above))
        order =
            range_meet(order, num_is(above, 1) ? (Range){big(1), order.high} : (Range){order.low, big(0)});
    order = range_meet(order, difference);
    return range_is_empty(order) ? difference : order;
}

Num num_subtract(Machine *m, Num a, Num b)
{
    settle_both(&a, &b);
    if (!b.term)
        return num_add(m, a, num_constant(big_negate(m->bigs, b.constant)));
    Big a_offset, b_offset;
    Num a_base = without_offset(a, &a_offset), b_base = without_offset(b, &b_offset);
    if (num_same(a_base, b_base))
        return num_constant(big_subtract(m->bigs, a_offset, b_offset));
    if (a.term && a.term->op == TERM_ADD && (num_same(a.term->a, b) || num_same(a.term->b, b)))
        return num_same(a.term->a, b) ? a.term->b : a.term->a;
    Range range = with_known_order(m, a, b, range_subtract(m->bigs, num_range(a), num_range(b)));
    return num_make(m, TERM_SUBTRACT, a, b, NULL, range);
}

Num num_negate(Machine *m, Num a)
{
    return num_subtract(m, num_of(0), a);
}

Num num_multiply(Machine *m, Num a, Num b)
{
    order_both(&a, &b);
    uint64_t width = (uint64_t)range_width(num_range(a)) + range_width(num_range(b));
    machine_check_width(m, width);
    machine_spend(m, width / 256);
    if (!a.term)
        return num_constant(big_multiply(m->bigs, a.constant, b.constant));
    if (is_power_of_two(b))
        return num_shift_left(m, a, num_of(big_trailing_zeros(b.constant)));
    Range range = range_multiply(m->bigs, num_range(a), num_range(b));
    if (num_same(a, b))
        range.low = big_max(range.low, big(0));
    return num_make(m, TERM_MULTIPLY, a, b, NULL, range);
}

Num num_divide(Machine *m, Num a, Num b)
{
    settle_both(&a, &b);
    machine_spend(m, range_width(num_range(a)) / 256);
    if (is_power_of_two(b))
        return num_shift_right(m, a, num_of(big_trailing_zeros(b.constant)));
    return make(m, TERM_DIVIDE, a, b, range_divide);
}

Num num_modulo(Machine *m, Num a, Num b)
{
    settle_both(&a, &b);
    machine_spend(m, range_width(num_range(a)) / 256);
    if (!a.term && !b.term)
        return num_constant(big_modulo(m->bigs, a.constant, b.constant));
    if (is_power_of_two(b))
        return num_and(m, a, num_offset(m, b, -1));
    machine_add_hint(m, a, big_offset(m->bigs, num_range(b).high, -1));
    if (b.term)
        return make(m, TERM_MODULO, a, b, range_modulo);
    Range quotient = range_divide(m->bigs, num_range(a), num_range(b));
    if (range_is_point(quotient))
        return num_subtract(m, a, num_multiply(m, num_constant(quotient.low), b));
    return make(m, TERM_MODULO, a, b, range_modulo);
}

/* The bits of `a` from `position` up, if they are the same for all its values. */
static bool has_fixed_top(Machine *m, Num a, uint32_t position, Big *top)
{
    Range range = num_range(a);
    *top = big_shift_right(m->bigs, range.low, position);
    return big_equal(*top, big_shift_right(m->bigs, range.high, position));
}

static Num and_with_constant(Machine *m, Num a, Big mask)
{
    Big top;
    if (big_is(mask, -1))
        return a;
    if (big_is(mask, 0) || has_fixed_top(m, a, big_trailing_zeros(mask), &top))
        return num_constant(big_and(m->bigs, num_range(a).low, mask));
    if (big_is_mask(mask)) {
        machine_add_hint(m, a, mask);
        if (has_fixed_top(m, a, big_width(mask), &top))
            return num_subtract(m, a, num_constant(big_shift_left(m->bigs, top, big_width(mask))));
    }
    return make(m, TERM_AND, a, num_constant(mask), range_and);
}

Num num_and(Machine *m, Num a, Num b)
{
    order_both(&a, &b);
    if (!a.term)
        return num_constant(big_and(m->bigs, a.constant, b.constant));
    if (!b.term)
        return and_with_constant(m, a, b.constant);
    return num_same(a, b) ? a : make(m, TERM_AND, a, b, range_and);
}

Num num_low_bits(Machine *m, Num a, uint32_t width)
{
    Range all = range_of_bits(m->bigs, width, false);
    if (num_is_constant(a))
        return num_constant(big_and(m->bigs, num_range(a).low, all.high));
    return range_covers(all, num_range(a)) ? a : make(m, TERM_AND, a, num_constant(all.high), range_and);
}

Num num_or(Machine *m, Num a, Num b)
{
    order_both(&a, &b);
    if (!a.term)
        return num_constant(big_or(m->bigs, a.constant, b.constant));
    return num_is(b, 0) || num_same(a, b) ? a : make(m, TERM_OR, a, b, range_or);
}

Num num_xor(Machine *m, Num a, Num b)
{
    order_both(&a, &b);
    if (!a.term)
        return num_constant(big_xor(m->bigs, a.constant, b.constant));
    if (num_is(b, 0))
        return a;
    if (num_same(a, b))
        return num_of(0);
    if (a.term->op == TERM_XOR && num_same(a.term->b, b) && is_condition(a.term->a))
        return num_settle(a.term->a);
    if (num_is(b, -1))
        return num_make(m, TERM_XOR, a, b, NULL, range_subtract(m->bigs, num_range(b), num_range(a)));
    return make(m, TERM_XOR, a, b, range_xor);
}

Num num_shift_left(Machine *m, Num a, Num count)
{
    settle_both(&a, &count);
    if (num_is(count, 0))
        return a;
    if (count.term && num_most(count) > MOST_BOUNDED_SHIFT) {
        flow_trap_if(m, num_less(m, num_of(ASSUMED_SHIFT), count), "a shift count is too large to lower");
        count = num_settle(count);
    }
    machine_check_width(m, (uint64_t)range_width(num_range(a)) + num_most(count));
    return make(m, TERM_SHIFT_LEFT, a, count, range_shift_left);
}

Num num_shift_right(Machine *m, Num a, Num count)
{
    settle_both(&a, &count);
    if (num_is(count, 0))
        return a;
    uint32_t width = range_width(num_range(a));
    if (num_least(count) > width)
        count = num_of(width);
    return make(m, TERM_SHIFT_RIGHT, a, count, range_shift_right);
}

/* One of two numbers, each with what the condition says of it. */
static Num select_within(Machine *m, Num condition, Option if_true, Option if_false)
{
    if (num_is_constant(condition))
        return num_is(condition, 0) ? if_false.num : if_true.num;
    Options *options = options_create(m, 2);
    options->items[0] = if_false;
    options->items[1] = if_true;
    return num_pick(m, condition, options);
}

static Option at_least(Num num, Big low)
{
    return (Option){num_settle(num), {big_max(num_range(num).low, low), num_range(num).high}, false};
}

static Option at_most(Num num, Big high)
{
    return (Option){num_settle(num), {num_range(num).low, big_min(num_range(num).high, high)}, false};
}

Num num_absolute(Machine *m, Num a)
{
    Num is_negative = num_less(m, a, num_of(0));
    if (num_is(is_negative, 0))
        return a;
    return select_within(m, is_negative, at_least(num_negate(m, a), big(1)), at_least(a, big(0)));
}

Num num_minimum(Machine *m, Num a, Num b)
{
    if (!big_less(num_range(a).low, num_range(b).high))
        return b;
    return select_within(m, num_less(m, b, a), at_most(b, num_range(a).high), at_most(a, num_range(b).high));
}

Num num_maximum(Machine *m, Num a, Num b)
{
    if (!big_less(num_range(b).low, num_range(a).high))
        return b;
    return select_within(m, num_less(m, a, b), at_least(b, num_range(a).low), at_least(a, num_range(b).low));
}

Num num_bit_count(Machine *m, Num a)
{
    Num magnitude = num_settle(num_absolute(m, a));
    if (!magnitude.term)
        return num_of(big_ones(magnitude.constant));
    Range range = num_range(magnitude);
    return num_make(m, TERM_ONES, magnitude, num_of(0), NULL,
                    range_of(big_sign(range.low), big_width(range.high)));
}

Num num_bit_length(Machine *m, Num a)
{
    Num magnitude = num_settle(num_absolute(m, a));
    Range range = num_range(magnitude);
    return num_make(m, TERM_LENGTH, magnitude, num_of(0), NULL,
                    range_of(big_width(range.low), big_width(range.high)));
}

static void hint_at_limits(Machine *m, Num bounded, Num limit)
{
    if (!bounded.term || !bounded.term->sources.all || (limit.term && limit.term->sources.computed))
        return;
    Range range = num_range(limit);
    Big far = big_sign(range.high) > 0 ? range.high : range.low;
    machine_add_hint(m, bounded, far);
    machine_add_hint(m, bounded, big_offset(m->bigs, far, -big_sign(far)));
}

Num num_equal(Machine *m, Num a, Num b)
{
    hint_at_limits(m, a, b);
    hint_at_limits(m, b, a);
    order_both(&a, &b);
    if (num_same(a, b))
        return num_of(1);
    if (range_is_empty(range_meet(num_range(a), num_range(b))))
        return num_of(0);
    if (!b.term && is_condition(a))
        return num_is(b, 1) ? a : num_not(m, a);
    return num_make(m, TERM_EQUAL, a, b, NULL, range_of(0, 1));
}

static Num less_without_hints(Machine *m, Num a, Num b)
{
    settle_both(&a, &b);
    if (big_less(num_range(a).high, num_range(b).low))
        return num_of(1);
    if (num_same(a, b) || !big_less(num_range(a).low, num_range(b).high))
        return num_of(0);
    if (!b.term && is_condition(a))
        return num_not(m, a);
    if (!a.term && is_condition(b))
        return b;
    return num_make(m, TERM_LESS, a, b, NULL, range_of(0, 1));
}

Num num_less(Machine *m, Num a, Num b)
{
    hint_at_limits(m, a, b);
    hint_at_limits(m, b, a);
    return less_without_hints(m, a, b);
}

Num num_at_most(Machine *m, Num a, Num b)
{
    return num_not(m, num_less(m, b, a));
}

Num num_not(Machine *m, Num condition)
{
    return num_xor(m, condition, num_of(1));
}

Num num_truth(Machine *m, Num a)
{
    return is_condition(a) ? num_settle(a) : num_not(m, num_equal(m, a, num_of(0)));
}

Num num_outside(Machine *m, Num a, Range range)
{
    Num below = less_without_hints(m, a, num_constant(range.low));
    return num_or(m, below, less_without_hints(m, num_constant(range.high), a));
}
