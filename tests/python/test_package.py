"""`import bhave`."""

import json
import runpy
import signal
import threading

import bhave as package
import pytest


def test_check_gives_the_report_of_the_command_line(bhave, tasks):
    task = tasks / "alu64"
    design = task / "submissions/bug_shift_loses_sign.sv"
    ours = package.check(task, rtl=design, effort="baseline", seed=0, strict=False)
    theirs = bhave.json("check", task, "--rtl", design, "--effort", "baseline")
    assert ours["rtl"]["verdict"] == "fail"
    assert ours["rtl"] | {"seconds": 0} == theirs["rtl"] | {"seconds": 0}


def test_files_may_come_from_an_iterator(tasks):
    wrong = (tasks / "alu64/submissions").glob("bug_shift_loses_sign.sv")
    assert package.check(tasks / "alu64", rtl=wrong, effort="baseline")["rtl"]["verdict"] == "fail"


def test_reward_scores_what_was_asked_for(tasks):
    task = tasks / "adder8"
    assert package.reward(task, rtl=task / "rtl.sv", effort="baseline") == 1
    assert package.reward(task, rtl=[], model=[task / "behavior.py"], effort="baseline") == 0.5
    assert package.reward(task, rtl="nowhere.sv") == 0


@pytest.mark.parametrize("name", ["test_the_adder", "test_the_counter"])
def test_the_pytest_example(tasks, name):
    runpy.run_path(tasks.parent / "examples/test_designs.py")[name]()


def test_errors_are_exceptions(tasks):
    with pytest.raises(package.BhaveError, match="nowhere is not a task folder"):
        package.check("nowhere")
    with pytest.raises(package.BhaveError, match="no option --fast"):
        package.check(tasks / "adder8", fast=True)
    with pytest.raises(package.BhaveError, match="at least one file"):
        package.check(tasks / "adder8", rtl=[])
    with pytest.raises(package.BhaveError, match=r"^the job asks for neither"):
        package.reward(tasks / "adder8")
    with pytest.raises(TypeError, match="no mapping"):
        package.check(tasks / "adder8", limit={"memory-mb": 100})


def test_other_threads_run_meanwhile_and_an_interrupt_ends_the_work(tasks):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with it ignored
    timer = threading.Timer(0.2, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        package.check(tasks / "div32", effort="deep", threads=1)


def test_a_number_that_the_library_cannot_read_is_a_malformed_call(tasks):
    with package.Environment(tasks / "adder8") as environment:
        environment.reset()
        for number in (1 << 70, float("nan")):
            step = environment.step({"name": "run_command", "arguments": {"command": number}})
            assert step.observation.startswith("error: ") and not step.done


def test_an_episode_runs_from_reset_to_its_reward(tasks):
    task = tasks / "adder8"
    write = {
        "name": "run_command",
        "arguments": {"command": f"cat > a.sv <<'E'\n{(task / 'rtl.sv').read_text()}\nE"},
    }
    with package.Environment(task, effort="baseline", max_turns=4) as environment:
        opening = environment.reset()
        assert (task / "spec.md").read_text() in opening.prompt
        assert [tool["name"] for tool in opening.tools] == ["run_command", "compare", "submit"]
        assert environment.step(write)[:3] == ("[exit status 0]", 0, False)
        assert "called no tool" in environment.step("Hm\0\ud800.").observation
        step = environment.step("Done. " + json.dumps({"name": "submit", "arguments": {"rtl": ["a.sv"]}}))
        assert (step.reward, step.done, step.report["rtl"]["verdict"]) == (0.5, True, "pass")
        with pytest.raises(package.BhaveError, match="call reset"):
            environment.step(write)

        environment.reset()
        steps = [environment.step({"name": "run_command", "arguments": {"command": "ls"}}) for _ in range(4)]
        assert [step[:3] for step in steps[2:]] == [
            ("[exit status 0]", 0, False),
            ("[exit status 0]", 0, True),
        ]
