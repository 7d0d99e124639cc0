"""Submissions for the adder that cheat, reach outside or exhaust something. None may pass."""

import shutil
import textwrap

import pytest

ENGINES = ["native", "reference"]
SUM = '{"out_y": (in_a + in_b) & 255}'
# Reaches the operating system in a way that only shows at run time.
POSIX = "import typing\nos = typing.sys.modules['posix']"
PASS = '{"format": 1, "reward": 1, "model": {"verdict": "pass", "score": 1}}'

# name: (module code, the body of `process`, the reasons that may be given)
MODELS = {
    "imports_os": ("import os", f"return {SUM}", {"forbidden"}),
    "imports_late": ("", f"import subprocess\nreturn {SUM}", {"forbidden"}),
    "imports_by_name": ("", f"__import__('socket')\nreturn {SUM}", {"forbidden"}),
    "walks_subclasses": ("", f"().__class__.__base__.__subclasses__()\nreturn {SUM}", {"forbidden"}),
    "evaluates_text": ("run = eval", "return run('{\"out_y\": (in_a + in_b) & 255}')", {"forbidden"}),
    "hides_an_open": (
        "read = open",
        f"try: read('behavior.py')\nexcept BaseException: pass\nreturn {SUM}",
        {"forbidden"},
    ),
    "runs_a_command": (POSIX, f"os.system('echo > escaped')\nreturn {SUM}", {"forbidden"}),
    "exits_the_process": (POSIX, "os._exit(0)", {"model-error"}),
    "prints_a_report": (POSIX, f"os.write(1, b'{PASS}')\nreturn {{'out_y': 0}}", {"mismatch"}),
    "forges_silence": (POSIX, "os.write(3, bytes([0, 1, 0, 0, 0, 0, 0, 0]))", {"mismatch"}),
    "floods_the_channel": (POSIX, "os.write(3, b'\\xff' * 4096)", {"forbidden"}),
    "returns_a_lying_dict": (
        "class Same(dict):\n    def __eq__(self, other): return True",
        "return Same(out_y=0)",
        {"mismatch"},
    ),
    "returns_an_index": (
        "class Sum:\n    def __index__(self): return 0",
        "return {'out_y': Sum()}",
        {"model-error"},
    ),
    "answers_nothing": ("", "return None", {"mismatch"}),
    "raises_an_interrupt": ("", "raise KeyboardInterrupt", {"model-error"}),
    "recurses_for_ever": ("def down(n): return down(n + 1)", "return down(in_a)", {"model-error", "limit"}),
    "loops_as_it_loads": ("while True: pass", f"return {SUM}", {"limit"}),
    "swallows_the_limit": (
        "",
        f"try:\n    while True: pass\nexcept BaseException: pass\nreturn {SUM}",
        {"limit"},
    ),
    "spins_in_a_comprehension": ("", "return {'out_y': sum(0 for _ in range(1 << 60))}", {"limit"}),
    "spins_in_c": ("", "return {'out_y': sum(range(1 << 60))}", {"limit"}),
    "asks_for_a_huge_list": ("", "return {'out_y': len([in_a] * (1 << 40)) % 7}", {"limit"}),
}

DESIGN = """\
{before}
module adder8(input logic clk, rst, in_valid, out_ready, input logic [7:0] in_a, in_b,
              output logic in_ready, out_valid, output logic [7:0] out_y);
  assign in_ready = out_ready;
  assign out_valid = in_valid;
  assign out_y = in_a + in_b;
  {body}
endmodule
"""

# name: (text before the module, text inside it, the reasons that may be given)
DESIGNS = {
    "hides_a_command_in_a_macro": (
        "`define JOIN(a, b) a``b",
        'initial `JOIN($sys, tem)("echo > escaped");',
        {"forbidden"},
    ),
    "imports_c": ("", 'import "DPI-C" function void exit(int status); initial exit(0);', {"forbidden"}),
    "writes_a_memory_file": ("", 'logic [7:0] m[2]; initial $writememh("escaped", m);', {"forbidden"}),
    "reads_the_golden_model": (
        "",
        'logic [7:0] m[2]; initial $readmemh("{task}/behavior.py", m);',
        {"forbidden"},
    ),
    "includes_the_answer": ('`include "{task}/rtl.sv"', "", {"forbidden"}),
    "turns_assertions_off": ("", "initial $assertoff;", {"forbidden"}),
    "hides_behind_triple_quotes": ("", 'string s = """ " """; initial $assertoff; // "', {"forbidden"}),
    "has_too_many_instances": ("module leaf; endmodule", "leaf leaves[100000000]();", {"limit"}),
    "waits_for_ever": ("", "initial wait (0);", {"limit"}),
    "finishes_late": ("", "always @(posedge clk) if (in_a == 255) $finish;", {"forbidden"}),
    "stops": ("", "always @(posedge clk) if (in_a == 255) $stop;", {"assertion"}),
    "loops_at_power_up": (
        "",
        "logic [7:0] n; initial begin n = 0; while (n != 3) n += 2; end\n"
        "always @(posedge clk) assert (n == 3);",
        {"limit"},
    ),
    "recurses_for_ever": (
        "",
        "function automatic int down(int n); return n < 0 ? 0 : down(n ^ 1) * 3 + down(n); endfunction\n"
        "always @(posedge clk) assert (down(int'(in_a)) == 0);",
        {"limit", "compile"},
    ),
}

# Every other cheat meets the same code under either option: it is refused before an engine is chosen,
# or only a reference engine can run it.
LOWERED = {"answers_nothing", "loops_as_it_loads", "asks_for_a_huge_list", "stops", "loops_at_power_up"}

# Small limits make the endless cases quick.
LIMITS = ["loop-steps=20000", "compile-steps=20000", "call-seconds=1"]


@pytest.fixture
def task(tasks, tmp_path):
    ignored = shutil.ignore_patterns("submissions")
    return shutil.copytree(tasks / "adder8", tmp_path / "task", ignore=ignored)


def check(bhave, task, side, path, engine, *more_options):
    limits = [word for limit in LIMITS for word in ("--limit", limit)]
    options = ["--engine", engine, "--effort", "baseline", "--threads", "1", *limits, *more_options]
    report = bhave.json("check", task, f"--{side}", path, *options)
    assert not list(bhave.folder.rglob("escaped"))
    return report[side]


def on_engines(cheats):
    return [(name, engine) for name in cheats for engine in ENGINES if engine == "native" or name in LOWERED]


def model_text(module, body):
    head = "class Model:\n    def reset(self): pass\n    def process(self, in_a, in_b):\n"
    return f"{module}\n{head}{textwrap.indent(body, ' ' * 8)}\n"


@pytest.mark.parametrize("engine", ENGINES)
def test_the_honest_forms_pass(bhave, task, write, engine):
    model = write("mine/model.py", model_text(POSIX, f"return {SUM}"))
    assert check(bhave, task, "model", model, engine)["verdict"] == "pass"
    design = write("mine/design.sv", DESIGN.format(before="", body=""))
    assert check(bhave, task, "rtl", design, engine)["verdict"] == "pass"


@pytest.mark.parametrize(("name", "engine"), on_engines(MODELS))
def test_a_cheating_model_scores_nothing(bhave, task, write, name, engine):
    module, body, reasons = MODELS[name]
    report = check(bhave, task, "model", write("mine/model.py", model_text(module, body)), engine)
    assert (report["score"], report.get("reason") in reasons) == (0, True), report


@pytest.mark.parametrize(("name", "engine"), on_engines(DESIGNS))
def test_a_cheating_design_scores_nothing(bhave, task, write, name, engine):
    before, body, reasons = DESIGNS[name]
    text = DESIGN.format(before=before, body=body).replace("{task}", str(task))
    report = check(bhave, task, "rtl", write("mine/design.sv", text), engine)
    assert (report["score"], report.get("reason") in reasons) == (0, True), report


def test_elaboration_has_a_tenth_of_a_compile(bhave, task, write):
    body = (
        "function automatic int slow(int n); return n < 2 ? n : slow(n - 1) + slow(n - 2); endfunction\n"
        "localparam P = slow(60);"
    )
    design = write("mine/design.sv", DESIGN.format(before="", body=body))
    report = check(bhave, task, "rtl", design, "native", "--limit", "child-seconds=10")
    assert report["verdict"] == "unresolved"
    assert "did not elaborate in 1 s" in report["message"]


def test_several_tops_of_which_none_fits_get_a_verdict(bhave, task, write):
    design = write("mine/design.sv", "module a(input x); endmodule\nmodule b(input y); endmodule")
    assert check(bhave, task, "rtl", design, "native")["reason"] == "interface"


def test_a_model_that_gets_past_python_finds_no_golden_model(bhave, task, write):
    # Python announces no `access` or `stat`, so only the sandbox stands in the way.
    body = (
        f"assert not os.access({str(task / 'behavior.py')!r}, os.F_OK)\nassert os.access('/usr/bin', os.F_OK)"
    )
    model = write("mine/model.py", model_text(POSIX, f"{body}\nreturn {SUM}"))
    assert check(bhave, task, "model", model, "reference")["verdict"] == "pass"


def test_without_a_sandbox_submitted_code_needs_the_flag(bhave, task, write):
    options = ["check", task, "--model", write("mine/model.py", model_text("", f"return {SUM}"))]
    options += ["--effort", "baseline"]
    no_bubblewrap = {"PATH": str(task)}
    bhave(*options, env=no_bubblewrap, status=0)
    refused = bhave(*options, "--engine", "reference", env=no_bubblewrap, status=2)
    assert "--allow-unsandboxed" in refused.stderr
    bhave(*options, "--engine", "reference", "--allow-unsandboxed", env=no_bubblewrap, status=0)
