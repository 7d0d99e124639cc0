"""`bhave check` and `bhave replay` as a user or a script sees them."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

TASKS = Path(__file__).resolve().parents[2] / "tasks"
BASELINE = list(csv.DictReader((TASKS / "baseline.tsv").read_text().splitlines(), delimiter="\t"))
QUICK = ("--effort", "baseline")


def side_of(file):
    return "model" if str(file).endswith(".py") else "rtl"


@pytest.mark.parametrize("row", BASELINE, ids=lambda row: f"{row['task']}/{Path(row['file']).name}")
def test_the_baseline_gives_the_labelled_verdict_and_a_witness_that_replays(bhave, row):
    task, side = TASKS / row["task"], side_of(row["file"])
    submission = (f"--{side}", task / row["file"])
    report = bhave.json("check", task, *submission, *QUICK)[side]
    assert f"{report['verdict']} {report.get('reason', '')}".strip() == row["baseline"]
    assert report["golden_engine"] == "native"
    assert side == "model" or report["engine"] == "native"
    if report.get("reason") in ("mismatch", "protocol", "assertion", "hang"):
        again = bhave.json("replay", task, report["witness"], *submission, status=1)[side]
        assert (again["message"], again["cycle"]) == (report["message"], report["cycle"])
        assert (
            bhave.json("replay", task, report["witness"], "--rtl", task / "rtl.sv", status=0)["reward"] == 1
        )


@pytest.mark.parametrize(
    "witness", sorted(TASKS.glob("*/submissions/*.witness.json")), ids=lambda path: path.name
)
def test_each_stored_witness_shows_its_label(bhave, witness):
    file = next(
        path for path in witness.parent.glob(witness.name.replace("witness.json", "*")) if path != witness
    )
    label = file.read_text().split("expect:")[1].splitlines()[0].split()
    report = bhave.json("replay", witness.parents[1], witness, f"--{side_of(file)}", file)[side_of(file)]
    if label == ["warn"]:
        assert (report["verdict"], len(report["warnings"])) == ("pass", 1)
    else:
        assert [report["verdict"], report.get("reason")] == label


def test_the_reward_is_the_mean_score(bhave):
    task = TASKS / "div32"
    report = bhave.json(
        "check",
        task,
        "--rtl",
        task / "rtl.sv",
        "--model",
        task / "submissions/bug_zero_divisor.py",
        *QUICK,
        status=1,
    )
    assert (report["format"], report["task"], report["reward"]) == (1, "div32", 0.5)
    assert (report["rtl"]["score"], report["rtl"]["evidence"], report["rtl"]["transactions"]) == (
        1,
        "tested",
        8200,
    )
    assert report["model"]["reason"] == "model-error"
    assert "//" in report["model"]["source"] or "divmod" in report["model"]["source"]


@pytest.fixture
def wrong_adder(write):
    source = (TASKS / "adder8/rtl.sv").read_text()
    return write("wrong.sv", source.replace("in_a + in_b", "in_a + in_b + 8'(in_a == 255)"))


def test_a_failure_is_shrunk_and_explained(bhave, wrong_adder, tmp_path):
    report = bhave.json("check", TASKS / "adder8", "--rtl", wrong_adder, "--out", "o", *QUICK, status=1)[
        "rtl"
    ]
    assert list(report["input"].values()) == [255, 0]
    assert [(field["expected"], field["actual"]) for field in report["fields"]] == [(255, 0)]
    assert report["witness"] == "o/rtl/witness.json"
    assert len(json.loads((tmp_path / report["witness"]).read_text())["inputs"]) == 1
    vcd = (tmp_path / report["vcd"]).read_text()
    code = re.search(r"\$var wire 8 (\S+) in_a \$end", vcd)[1]
    assert f"b11111111 {code}\n" in vcd
    text = bhave("check", TASKS / "adder8", "--rtl", wrong_adder, *QUICK, status=1).stdout
    assert "expected 0xff (255), got 0" in text


def test_a_verdict_survives_a_folder_that_cannot_be_written(bhave, wrong_adder):
    report = bhave.json(
        "check", TASKS / "adder8", "--rtl", wrong_adder, "--out", wrong_adder, *QUICK, status=1
    )
    assert "not saved" in report["rtl"]["notes"][0]


def test_a_pass_writes_nothing_unless_asked(bhave, tmp_path):
    bhave("check", TASKS / "adder8", *QUICK, status=0)
    assert not list(tmp_path.iterdir())


def test_coverage_names_the_line_that_never_ran(bhave, write, tmp_path):
    source = (TASKS / "adder8/rtl.sv").read_text()
    unused = "logic seen;\nalways_ff @(posedge clk) if (rst && in_valid)\n  seen <= 1;\nendmodule"
    design = write("extra.sv", source.replace("endmodule", unused))
    line = design.read_text().splitlines().index("  seen <= 1;") + 1
    report = bhave.json("check", TASKS / "adder8", "--rtl", design, "--coverage", *QUICK, status=0)["rtl"]
    assert report["coverage"]["lines"]["hit"] < report["coverage"]["lines"]["total"]
    assert any(
        goal["schema"] == "branch" and goal["line"] == line - 1 for goal in report["coverage"]["unhit"]
    )
    assert f"DA:{line},0\n" in (tmp_path / report["lcov"]).read_text()


def test_a_compile_error_shows_the_source_line(bhave):
    design = TASKS / "group_sum/submissions/bug_undeclared_name.sv"
    report = bhave.json("check", TASKS / "group_sum", "--rtl", design, status=1)["rtl"]
    assert report["source"] == design.read_text().splitlines()[report["line"] - 1]
    assert report["source"] in bhave("check", TASKS / "group_sum", "--rtl", design).stdout


def test_strict_makes_a_warning_a_failure(bhave):
    task = TASKS / "biquad_q15"
    stem = task / "submissions/warn_history_not_reset"
    arguments = ("replay", task, f"{stem}.witness.json", "--rtl", f"{stem}.sv")
    assert bhave.json(*arguments, status=0)["rtl"]["warnings"][0]["hazard"] == "power-up"
    assert bhave.json(*arguments, "--strict", status=1)["rtl"]["reason"] == "mismatch"


def test_a_budget_that_ends_before_the_baseline_is_never_a_pass(bhave):
    report = bhave.json("check", TASKS / "div32", "--budget", "0.000001", status=3)["rtl"]
    assert (report["verdict"], report["reason"]) == ("unresolved", "limit")
    assert "--budget" in report["message"]


def test_a_golden_model_that_fails_on_the_baseline_is_an_error(bhave):
    golden = TASKS / "div32/submissions/bug_zero_divisor.py"
    error = bhave("check", TASKS / "div32", "--golden", golden, status=2).stderr
    assert "golden model fails" in error and "ZeroDivisionError" in error and golden.name in error


def test_a_stimulus_that_breaks_the_golden_model_later_is_dropped_and_noted(bhave, write):
    source = (TASKS / "adder8/behavior.py").read_text()
    golden = write(
        "golden.py",
        source.replace("        return", "        assert (in_a, in_b) != (77, 201)\n        return"),
    )
    report = bhave.json("check", TASKS / "adder8", "--golden", golden, status=0)["rtl"]
    assert any("broke the golden model" in note for note in report["notes"])


def test_a_value_that_outgrows_its_width_is_redone_on_cpython(bhave, write):
    source = """
class Model:
    def reset(self):
        self.power = 1

    def process(self, in_a, in_b):
        self.power *= 3
        return {"out_y": (in_a + in_b + (self.power % 3)) & 255}
"""
    report = bhave.json("check", TASKS / "adder8", "--model", write("grows.py", source), *QUICK, status=0)[
        "model"
    ]
    assert report["transactions"] == 8200


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["chekc"], "no command 'chekc'"),
        (["check", "nowhere"], "nowhere is not a task folder"),
        (["check", "t", "--effort", "max"], "baseline, normal, deep or paper"),
        (["check", "t", "--seed", "-1"], "--seed needs a whole number"),
        (["check", "t", "--rtl"], "--rtl needs a value"),
        (["check", "t", "--rtl", "missing.sv"], "missing.sv"),
        (["check", "t", "--limit", "speed=1"], "no limit 'speed'"),
        (["check", "t", "--fast"], "no option --fast"),
        (["check", "t", "t"], "does not expect 't'"),
        (["check", "t/rtl.sv"], "not a task folder but a file"),
        (["check", "t/rtl.sv", "t/behavior.py"], "what it must match with --golden"),
        (["check", "--rtl", "t/rtl.sv", "--model", "t/behavior.py"], "--model names a model to be judged"),
        (["check", "t", "--threads", "0"], "--threads needs a number from 1 to 256, not '0'"),
        (["replay", "t"], "one witness"),
    ],
)
def test_a_bad_call_names_its_cause(bhave, tmp_path, arguments, cause):
    shutil.copytree(TASKS / "adder8", tmp_path / "t")
    assert cause in bhave(*arguments, status=2).stderr
    assert cause in bhave.json(*arguments, status=2)["error"]


def test_python_given_as_a_design_draws_a_hint(bhave):
    report = bhave.json("check", TASKS / "adder8", "--rtl", TASKS / "adder8/behavior.py", status=1)
    assert "--golden or --model" in report["rtl"]["notes"][0]


def test_a_dropped_output_gets_a_short_witness_and_waveform(bhave, tasks, write):
    design = write(
        "drops.sv",
        "module adder8(input logic clk, rst, in_valid, out_ready, input logic [7:0] in_a, in_b,\n"
        "              output logic in_ready, out_valid, output logic [7:0] out_y);\n"
        "  assign in_ready = 1;\n"
        "  always_ff @(posedge clk) {out_valid, out_y} <= {in_valid && !rst, in_a + in_b};\n"
        "endmodule\n",
    )
    golden = ["--golden", tasks / "adder8/behavior.py"]
    report = bhave.json("check", "--rtl", design, *golden, "--effort", "baseline", status=1)["rtl"]
    assert len(json.loads((bhave.folder / report["witness"]).read_text())["ready"]) <= 4
    assert (bhave.folder / report["witness"]).with_suffix(".vcd").read_text().count("\n#") < 60
