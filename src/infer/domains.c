/* Finds the clocks and their resets, from how the design uses its inputs and from their names. */
#include "infer/reading.h"

enum { MOST_DOMAINS = 16 };

static const char *clock_stem(Arena *arena, const Terminal *terminal)
{
    const char *stem = spelling_without(arena, terminal->spelling, "aclk pclk clk clock");
    bool is_about_a_clock = spelling_has(terminal->spelling, "en ena enable sel select gate div");
    return is_about_a_clock ? NULL : stem;
}

static bool has_edge(const Port *port)
{
    return port->clocks_on_rise || port->clocks_on_fall;
}

static bool is_free_input_bit(const Terminal *terminal)
{
    return terminal->is_input && terminal->is_bit && !terminal->is_claimed;
}

static void add_domain(Reading *reading, Terminal *terminal)
{
    const char *stem = clock_stem(reading->arena, terminal);
    Clock clock = {.pin = reading_claim(terminal),
                   .falling = terminal->port->clocks_on_fall && !terminal->port->clocks_on_rise};
    VEC_PUSH(reading->arena, reading->domains, (Domain){clock, terminal, stem ? stem : terminal->spelling});
}

static void find_clocks(Reading *reading)
{
    /* A clock that is gated before its first use has no edge of its own. */
    VEC_EACH (terminal, reading->terminals)
        if (is_free_input_bit(terminal) &&
            (has_edge(terminal->port) || (clock_stem(reading->arena, terminal) &&
                                          wiring_follow(reading->wiring, terminal->port).triggers)))
            add_domain(reading, terminal);
    if (reading->domains.count)
        return;
    VEC_EACH (terminal, reading->terminals)
        if (is_free_input_bit(terminal) && clock_stem(reading->arena, terminal))
            add_domain(reading, terminal);
}

/* A name ends up in `process_<domain>`. Stems serve if they tell the clocks apart. */
static void name_domains(Reading *reading)
{
    bool uses_stems = reading->domains.count > 1;
    VEC_EACH (domain, reading->domains) {
        uses_stems = uses_stems && *domain->stem;
        for (const Domain *other = reading->domains.items; other < domain; other++)
            uses_stems = uses_stems && !same_text(other->stem, domain->stem);
    }
    VEC_EACH (domain, reading->domains)
        domain->clock.name = uses_stems ? domain->stem : draft_identifier(reading->arena, domain->clock.pin);
}

static bool is_asynchronous_reset(Reading *reading, const Terminal *terminal)
{
    const Port *port = terminal->port;
    return port->resets_when_high != port->resets_when_low && wiring_follow(reading->wiring, port).triggers;
}

/* How well a pin would do as a domain's reset; 0 if not at all. Each reason outweighs the ones after it. */
static unsigned reset_score(Reading *reading, const Terminal *terminal, uint32_t index)
{
    bool is_low;
    const char *stem = spelling_without_reset(reading->arena, terminal->spelling, &is_low);
    bool is_asynchronous = is_asynchronous_reset(reading, terminal);
    if (!stem && !is_asynchronous)
        return 0;
    const char *wanted = reading->domains.items[index].stem;
    uint64_t clocks = wiring_follow(reading->wiring, terminal->port).clocks, own = UINT64_C(1) << index;
    bool shares_stem = stem && (same_text(stem, wanted) || spelling_score(terminal->spelling, wanted));
    if (clocks && !(clocks & own) && !shares_stem)
        return 0;
    bool reasons[] = {stem, shares_stem, clocks == own, is_asynchronous,
                      terminal->port->resets_when_high || terminal->port->resets_when_low};
    unsigned score = 1;
    for (size_t i = 0; i < COUNT_OF(reasons); i++)
        score = 2 * score + reasons[i];
    return score;
}

static bool reset_is_active_low(Reading *reading, const Terminal *terminal)
{
    const Port *port = terminal->port;
    bool name_says_low = false;
    bool is_named = spelling_without_reset(reading->arena, terminal->spelling, &name_says_low);
    bool is_low = port->resets_when_high == port->resets_when_low ? name_says_low : port->resets_when_low;
    const char *level = is_low ? "low" : "high";
    if (!is_named)
        reading_doubt(reading, "'%s' is taken as the reset, as it sets registers without a clock edge",
                      port->name);
    else if (name_says_low && !is_low)
        reading_doubt(reading,
                      "'%s' is named like an active-low reset, but is taken as active %s, as it is used",
                      port->name, level);
    else if (port->resets_when_high && port->resets_when_low)
        reading_doubt(reading, "'%s' seems to reset at both levels; by its name it is taken as active %s",
                      port->name, level);
    else if (!port->resets_when_high && !port->resets_when_low &&
             wiring_follow(reading->wiring, port).is_sampled)
        reading_doubt(reading, "'%s' is taken as active %s by its name alone", port->name, level);
    return is_low;
}

static Terminal *best_reset(Reading *reading, uint32_t index)
{
    Terminal *best = NULL;
    unsigned best_score = 0;
    VEC_EACH (terminal, reading->terminals) {
        unsigned score = is_free_input_bit(terminal) ? reset_score(reading, terminal, index) : 0;
        if (score > best_score) {
            best = terminal;
            best_score = score;
        }
    }
    return best;
}

static void find_resets(Reading *reading)
{
    /* Domains may share a reset, so none is claimed until all have chosen. */
    Terminal *resets[MOST_DOMAINS];
    for (uint32_t i = 0; i < reading->domains.count; i++)
        resets[i] = best_reset(reading, i);
    for (uint32_t i = 0; i < reading->domains.count; i++) {
        Clock *clock = &reading->domains.items[i].clock;
        uint32_t known_doubts = reading->doubts.count;
        clock->reset_active_low = resets[i] && reset_is_active_low(reading, resets[i]);
        if (resets[i] && resets[i]->is_claimed)
            reading->doubts.count = known_doubts;
        clock->reset = reading_claim(resets[i]);
        draft_clock(reading->draft, clock);
    }
    bool is_low;
    VEC_EACH (terminal, reading->terminals)
        if (is_free_input_bit(terminal) &&
            spelling_without_reset(reading->arena, terminal->spelling, &is_low))
            reading_doubt(reading, "'%s' is named like a reset too, but a clock has only one",
                          terminal->name);
}

bool find_domains(Reading *reading)
{
    find_clocks(reading);
    if (!reading->domains.count)
        return false;
    if (reading->domains.count > MOST_DOMAINS)
        return reading_blocked(reading, "the design has more than %d clocks", MOST_DOMAINS);
    for (uint32_t i = 0; i < reading->domains.count; i++)
        wiring_mark_clock(reading->wiring, reading->domains.items[i].pin->port, i);
    name_domains(reading);
    find_resets(reading);
    return true;
}

bool clocks_only_tick(Reading *reading)
{
    VEC_EACH (domain, reading->domains) {
        const Port *port = domain->pin->port;
        Reach reach = wiring_follow(reading->wiring, port);
        if (port->clocks_on_rise && port->clocks_on_fall)
            return reading_blocked(reading, "the design uses both edges of '%s'", port->name);
        if (reach.reaches_output || reach.is_sampled)
            return reading_blocked(reading, "the design uses the level of '%s' as data", port->name);
        if (reading->domains.count > 1 && !clock_stem(reading->arena, domain->pin))
            return reading_blocked(reading, "the design uses '%s' as a clock", port->name);
    }
    return true;
}

int domain_of(Reading *reading, const Terminal *terminal)
{
    if (reading->domains.count == 1)
        return 0;
    uint64_t clocks = wiring_follow(reading->wiring, terminal->port).clocks;
    if (__builtin_popcountll(clocks) == 1)
        return __builtin_ctzll(clocks);
    /* A port that meets no register may be in any domain. */
    int best = clocks ? NONE : 0;
    unsigned best_score = 0;
    for (uint32_t i = 0; i < reading->domains.count; i++) {
        unsigned score = spelling_score(terminal->spelling, reading->domains.items[i].stem);
        if (score > best_score) {
            best = (int)i;
            best_score = score;
        }
    }
    if (best == NONE)
        reading_blocked(reading, "'%s' is used under several clocks, and is named after none",
                        terminal->name);
    return best;
}
