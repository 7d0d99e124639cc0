"""The search past the baseline, through `bhave check`."""

from pathlib import Path

import pytest
from support.methods import only

TASKS = Path(__file__).resolve().parents[2] / "tasks"
ROWS = [line.split("\t") for line in (TASKS / "baseline.tsv").read_text().splitlines()[1:]]
ESCAPING = [f"{task}/{file}" for task, file, label, baseline in ROWS if label[:4] + baseline == "failpass"]


def submission(path):
    side = "rtl" if path.suffix == ".sv" else "model"
    return side, [f"--{side}", path]


def check(bhave, task, path, *options, status):
    side, arguments = submission(path)
    return bhave.json("check", TASKS / task, *arguments, *options, status=status)[side]


def altered(write, task, *replacements):
    """The task's design with each pair's first text replaced by its second."""
    text = (TASKS / task / "rtl.sv").read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return write("altered.sv", text)


@pytest.mark.parametrize("case", ESCAPING)
def test_a_bug_that_escapes_the_baseline_is_found_and_its_witness_replays(bhave, case):
    task = case.split("/")[0]
    report = check(bhave, task, TASKS / case, status=1)
    side, arguments = submission(TASKS / case)
    again = bhave.json("replay", TASKS / task, report["witness"], *arguments, status=1)[side]
    assert again["reason"] == report["reason"]


@pytest.mark.parametrize(
    ("method", "task", "file"),
    [
        ("stress", "div32", "bug_watchdog_in_done.sv"),
        ("long", "kv_table", "bug_epoch_wraps.sv"),
        ("random", "alu64", "bug_lookahead_term.sv"),
        ("fuzz", "kv_table", "bug_full_refuses_update.py"),
        ("climb", "biquad_q15", "bug_saturation_edge.sv"),
        ("scout", "mem_update", "bug_exact_limit_counted.sv"),
    ],
)
def test_each_method_works_alone(bhave, method, task, file):
    report = check(bhave, task, TASKS / task / "submissions" / file, *only(method), status=1)
    assert report["found_by"] == method


def test_fuzzing_goes_on_from_a_deep_state_with_a_reset(bhave, write):
    interface = (TASKS / "group_sum/interface.json").read_text()
    write("task/interface.json", interface.replace('"reset_policy": null', '"reset_policy": "clears"', 1))
    write("task/behavior.py", (TASKS / "group_sum/behavior.py").read_text())
    lock = """logic [3:0] step;
  logic is_open = 0, is_spoilt = 0;
  always_ff @(posedge clk) begin
    is_spoilt <= is_spoilt || (is_open && step == 0);
    if (!rst_n) step <= 0;
    else if (in_valid && step < 12 && in_data[15:11] == 5'(7 * step + 3))
      {step, is_open} <= {step + 4'd1, step == 11};
    else if (in_valid) {step, is_open} <= 0;
  end
  logic [1:0] taken;"""
    design = altered(
        write, "group_sum", ("logic [1:0] taken;", lock), ("20'(index)", "index ^ 20'(is_spoilt)")
    )
    report = bhave.json("check", "task", "--rtl", design, *only("fuzz"), status=1)["rtl"]
    assert "resets" in (bhave.folder / report["witness"]).read_text()


@pytest.mark.parametrize(
    ("task", "file", "word"),
    [
        ("biquad_q15", "warn_history_not_reset.sv", "power"),
        ("group_sum", "warn_adds_idle_payload.sv", "idle"),
        ("dot_product", "warn_assumes_latency_one.sv", "memory"),
    ],
)
def test_hazards_run_even_with_every_method_off(bhave, task, file, word):
    path = TASKS / task / "submissions" / file
    (warning,) = check(bhave, task, path, *only(), status=0)["warnings"]
    assert word in warning["hazard"]
    check(bhave, task, path, *only(), "--strict", status=1)


def test_an_event_in_the_cycle_that_a_counter_reaches_its_limit_is_tried(bhave, write):
    design = altered(write, "run_length", ("grown, in_last}", "grown, in_last && grown != 10'd1000}"))
    assert check(bhave, "run_length", design, *only("long"), status=1)["reason"] == "mismatch"


def test_a_wait_is_as_long_as_the_limit_that_a_wide_counter_is_compared_with(bhave, write):
    design = altered(
        write,
        "adder8",
        (
            "endmodule",
            "logic [31:0] nap;\n"
            "always_ff @(posedge clk) begin\n"
            "  nap <= rst || in_valid ? 0 : nap + 1;\n"
            "  assert (!(nap > 30000 && in_valid));\n"
            "end\nendmodule",
        ),
    )
    assert check(bhave, "adder8", design, *only("long"), status=1)["reason"] == "assertion"


def test_a_hang_whose_state_never_repeats_is_not_lost_in_a_cut_run(bhave, write):
    design = altered(
        write,
        "div32",
        ("logic fits;", "logic fits;\nlogic [31:0] spin;\nalways_ff @(posedge clk) spin <= spin + 1;"),
        ("step == 6'd31", "step == 6'd31 && (den != 32'h5EED1234 || &spin)"),
    )
    report = check(bhave, "div32", design, *only("random"), "--limit", "hang-cycles=20000", status=1)
    assert report["reason"] == "hang"


def test_a_small_space_without_state_is_tried_in_full_and_ends_the_search(bhave):
    report = check(bhave, "adder8", TASKS / "adder8/behavior.py", *only("random"), status=0)
    assert 1 << 16 <= report["transactions"] < 2 << 16


@pytest.mark.parametrize(
    ("task", "file", "status"),
    [("tagged_rounds", "ok_newest_first.sv", 0), ("fp32_mul", "bug_sticky_shifted_out.sv", 1)],
)
def test_the_report_does_not_depend_on_the_threads(bhave, task, file, status):
    path = TASKS / task / "submissions" / file
    one, two = (check(bhave, task, path, "--threads", threads, status=status) for threads in (1, 2))
    assert one | {"seconds": 0} == two | {"seconds": 0}
    assert not one["warnings"]
