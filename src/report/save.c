/* The files that go with a verdict. */
#include "report/report.h"

#include "base/file.h"
#include "report/waveform.h"
#include "task/witness.h"

enum { VCD_SLOTS = 20000 };

static SavedRun save_run(Arena *arena, const Counterexample *example, const char *folder, const char *stem)
{
    const Finding *finding = &example->finding;
    const Harness *harness = runner_harness(finding->runner);
    Arena *scratch = arena_child(arena);
    SavedRun saved = {path_join(arena, folder, arena_printf(arena, "%s.json", stem)), NULL};
    file_write_text(scratch, saved.witness,
                    witness_render(scratch, harness->task, finding->stimulus, finding->result.slots));
    if (waveform_exists(finding)) {
        Waveform waveform = waveform_record(scratch, finding, VCD_SLOTS);
        Text vcd = {.arena = scratch};
        waveform_write_vcd(&vcd, &waveform);
        saved.waveform = path_join(arena, folder, arena_printf(arena, "%s.vcd", stem));
        file_write_text(scratch, saved.waveform, text_string(&vcd));
    }
    arena_destroy(scratch);
    return saved;
}

void report_save(Arena *arena, Report *report, const char *folder, bool with_coverage)
{
    const Verdict *verdict = report->verdict;
    folder = path_join(arena, folder, report->side);
    if (verdict->example)
        report->failure = save_run(arena, verdict->example, folder, "witness");
    VEC_EACH (warning, verdict->warnings)
        report->warnings[warning->hazard] =
            save_run(arena, warning->example, folder,
                     arena_printf(arena, "warning-%s", hazard_names[warning->hazard]));
    if (with_coverage && verdict->trial) {
        Coverage coverage = coverage_of(arena, verdict, SIDE_SUBMISSION);
        Text lcov = {.arena = arena};
        coverage_write_lcov(&lcov, &coverage);
        report->lcov = path_join(arena, folder, "coverage.info");
        file_write_text(arena, report->lcov, text_string(&lcov));
    }
}
