/* Observation goals are here; latency goals and monitors have files of their own. */
#include "harness/observers.h"

#include "harness/latency.h"
#include "harness/monitor.h"
#include "harness/transfer_test.h"
#include "task/condition_ir.h"

typedef struct {
    const ObservationGoal *declared;
    GoalId goal;
    IrVarId previous, has_previous; /* 0 unless the condition reads the preceding transaction */
} Observation;

struct Observers {
    Bench *bench;
    const Party *party;
    VEC(Observation) observations;
    VEC(const LatencyRun *) latencies;
    VEC(const MonitorRun *) monitors;
};

static Observation create_observation(Bench *bench, const Party *party, const ObservationGoal *declared)
{
    Observation observation = {.declared = declared,
                               .goal = party_goal(bench, party, GOAL_VALUE, "%s", declared->name)};
    if (condition_reads_previous(declared->condition)) {
        const char *owner = party_owner(bench, party, declared->name);
        observation.previous =
            bench_state(bench, owner, "previous", record_width(bench_endpoint(bench, declared->endpoint)));
        observation.has_previous = bench_state(bench, owner, "has_previous", 1);
    }
    return observation;
}

Observers *observers_create(Bench *bench, const Party *party)
{
    const Declared *declared = &bench->task->declared;
    Observers *observers = NEW(bench->arena, Observers);
    *observers = (Observers){.bench = bench, .party = party};
    if (!bench->for_proof) {
        VEC_EACH (goal, declared->observations)
            VEC_PUSH(bench->arena, observers->observations, create_observation(bench, party, goal));
        VEC_EACH (goal, declared->latencies)
            VEC_PUSH(bench->arena, observers->latencies, latency_create(bench, party, goal));
    }
    VEC_EACH (monitor, declared->monitors) {
        const MonitorRun *run = monitor_create(bench, party, monitor);
        if (run)
            VEC_PUSH(bench->arena, observers->monitors, run);
    }
    bool has_any = observers->observations.count || observers->latencies.count || observers->monitors.count;
    return has_any ? observers : NULL;
}

static void observe(const Observers *observers, const Observation *observation, IrValue transfers)
{
    Bench *bench = observers->bench;
    IrBuilder *b = bench->b;
    uint32_t endpoint = observation->declared->endpoint;
    ir_if(b, transfers);
    IrValue previous = observation->previous ? ir_load(b, observation->previous) : 0;
    IrValue holds =
        transfer_test(bench, observers->party, endpoint, observation->declared->condition, previous);
    if (previous) {
        holds = ir_and(b, holds, ir_load(b, observation->has_previous));
        const IrVarId *fields = observers->party->channels[endpoint].fields;
        ir_store(b, observation->previous, record_pack(bench, bench_endpoint(bench, endpoint), fields));
        bench_set(bench, observation->has_previous, 1);
    }
    ir_mark_bits(b, observation->goal, holds);
    ir_end(b);
}

void observers_note(const Observers *observers, const IrValue *transfers)
{
    if (!observers)
        return;
    VEC_EACH (observation, observers->observations)
        if (transfers[observation->declared->endpoint])
            observe(observers, observation, transfers[observation->declared->endpoint]);
    VEC_EACH (run, observers->latencies)
        latency_note(*run, transfers);
    VEC_EACH (run, observers->monitors)
        monitor_note(*run, transfers);
}

void observers_end_call(const Observers *observers)
{
    if (observers)
        VEC_EACH (run, observers->monitors)
            monitor_end_call(*run);
}

void observers_end_slot(const Observers *observers)
{
    if (!observers)
        return;
    VEC_EACH (run, observers->latencies)
        latency_end_slot(*run);
    VEC_EACH (run, observers->monitors)
        monitor_end_slot(*run);
}

void observers_reset(const Observers *observers)
{
    if (observers)
        VEC_EACH (run, observers->latencies)
            latency_reset(*run);
}
