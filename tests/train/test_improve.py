"""`bhave improve` with scripted roles."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from agent.conftest import only_loopback  # noqa: F401
from agent.scripted import DROP, Say, Scripted, call, put
from report.pages import Page
from train.samples import INTERFACE, model, write_task

SOURCE = "int mix(int a, int b) { return SECRET_OF_THE_SOURCE; }"
LOOK = call("run_command", command="grep -rhs '' /task /workspace /library --exclude-dir={docs,lib,example}")
UNREACHED = "        if in_a * in_b == 257:\n" + "            in_a += 1\n" * 8
IDLE = "in_b | in_b & " + " + ".join(f"(in_a * {n} ^ {n + 20})" for n in range(3, 11, 2))

# By task: the Builder's model, and the Implementer's in each of its attempts.
MODELS = {
    "good": (model("in_a * 3 - in_b"), [model("3 * in_a - in_b")]),
    "mended": (model("in_a - in_b"), [model("in_b - in_a"), model("-in_b + in_a")]),
    "stubborn": (model("in_a | in_b"), [model("in_a ^ in_b")] * 3),
    "constant": (model("(in_a + in_b) * 256 + 7"), [model("7")]),
    "unreached": (model("in_a", UNREACHED), [model("in_a")]),
    "idle": (model(IDLE), [model("in_b")]),
    "known": (model("in_a + 0"), [model("in_a")]),
    "held_out": (model("in_a ^ 85"), [model("85 ^ in_a")]),
}


class Roles:
    """The first Analyst proposes one list of `batches` each time. The Reviewer accepts whatever agrees."""

    def __init__(self, *batches):
        self.batches, self.asked = list(batches), []

    def __call__(self, request):
        role = re.match(r"You are (?:an|the) (Analyst who|\w+)", request.system)[1].replace(" ", "_").lower()
        self.asked.append((role, request))
        name = re.search(r"task is (\w+)|$", request.task)[1]
        return getattr(self, role)(request, name)

    def of(self, role):
        return [request for asked, request in self.asked if asked == role]

    def analyst(self, request, _):
        if request.turn == 0:
            return LOOK
        names = self.batches.pop(0) if "Analyst 1 " in request.task else []
        proposals = [
            ("propose", {"name": n, "objective": "AIM", "sources": ["/library/a/mix.c"]}) for n in names
        ]
        return Say(calls=[*proposals, ("finish", {"experience": "a fresh LESSON"})])

    def analyst_who(self, request, _):
        return call("finish", experience=f"MERGED {request.task.count('LESSON')} LESSON")

    def builder(self, request, name):
        files = put(spec_md=f"The task is {name}.", interface_json=INTERFACE, behavior_py=MODELS[name][0])
        return [LOOK, Say(calls=[*files.calls, ("submit_task", {})])][request.turn]

    def implementer(self, request, name):
        attempt = MODELS[name][1]["Repair it" in request.task]
        return [LOOK, Say(calls=[*put(model_py=attempt).calls, ("submit_model", {})])][request.turn]

    def reviewer(self, request, name):
        if "The two models agree" in request.task or name == "stubborn":
            return call("decide", decision="accept")
        leak = call("decide", decision="repair", implementer=f"Write {MODELS[name][0]}")
        return [leak, call("decide", decision="repair", implementer="Mind the order.")][request.turn]


@pytest.fixture
def arguments(bhave, write):
    bhave(
        "pool",
        "pool.sqlite",
        "add",
        *[write_task(bhave.folder / f"seed{n}", f"in_a + {n}") for n in range(3)],
    )
    write_task(bhave.folder / "eval/task", "in_a ^ 85")
    write("eval/source.c", "EVALUATION SOURCE\n")
    for name, text in {
        "a/mix.c": SOURCE,
        "copy.c": SOURCE,
        "e.c": "EVALUATION SOURCE\r\n",
        "o": b"\1\0\0\0\0",
    }.items():
        write(f"sources/{name}", text)
    train = shlex.join(
        [sys.executable, "-S", str(Path(__file__).with_name("train_stub.py")), str(bhave.path)]
    )
    options = "improve pool.sqlite --library sources --exclude eval --out out --rounds 1 --effort baseline"
    return lambda server, command=train: [*options.split(), "--train", command, *server.options]


def outcomes(report):
    return [(each["name"], each["outcome"], each["reviews"]) for each in report["rounds"][0]["proposals"]]


def trained(bhave):
    return (bhave.folder / "trained").read_text().splitlines()


def test_tasks_are_admitted_repaired_and_rejected_and_the_grown_pool_is_trained_on(bhave, arguments):
    roles = Roles(["good", "constant"], ["mended"])
    with Scripted(roles) as server:
        report = bhave.json(*arguments(server), "--analysts", 2, "--html", "page.html", status=0)
    assert outcomes(report) == [
        ("good_1_1_1", "admitted", 1),
        ("constant_1_1_2", "vacuous", 3),
        ("mended_1_2_1", "admitted", 2),
    ]
    page = Page(bhave.folder / "page.html")
    assert (page.row("constant_1_1_2"), page.row("2")) == (["vacuous", "1", "3"], ["0.500", "5", "0", "0"])
    assert ["mended_1_2_1", "round 1", "1", "0.500", "0.500", "-"] in page.rows
    assert report["library"] == {"files": 1, "duplicates": 1, "excluded": 1, "unreadable": 1}
    assert trained(bhave) == ["0 3 seed0 seed1 seed2", "1 3 good_1_1_1 mended_1_2_1 seed0 seed1 seed2"]
    task = bhave.json("pool", "pool.sqlite", "list")["tasks"][-1]
    assert (task["provenance"]["batch"], list(task["provenance"]["sources"])) == (2, ["a/mix.c"])
    assert bhave.json(
        "check", task["task"], "--model", f"{task['task']}/behavior.py", "--effort", "baseline"
    )["reward"]

    def seen(role):
        return [json.dumps(request.body) for request in roles.of(role) if request.turn]

    groups = [set(re.findall(r"attempt at (\w+)", text)) for text in seen("analyst")[:2]]
    assert sorted(map(len, groups)) == [1, 2] and groups[0] | groups[1] == {"seed0", "seed1", "seed2"}
    assert all("SECRET" in text and "EVALUATION" not in text for text in seen("analyst"))
    assert ["MERGED 2" in text for text in seen("analyst")] == [False, False, True, True]
    assert (bhave.folder / "out/experience.md").read_text() == "MERGED 3 LESSON"
    assert not any("LESSON" in text for role in ("builder", "implementer", "reviewer") for text in seen(role))
    assert all("SECRET" in text for text in seen("builder"))
    assert "No output depends on any input" in seen("builder")[3]
    for secret in ("SECRET", "AIM", "(in_a - in_b)", "in_a * 3"):
        assert not any(secret in text for text in seen("implementer"))
    assert "do not quote" in seen("reviewer")[0] and "Mind the order" in seen("implementer")[-1]


@pytest.mark.parametrize(
    ("name", "outcome", "evidence"),
    [
        ("stubborn", "disagreement", "out_y"),
        ("unreached", "vacuous", "behavior.py:7 was never reached"),
        ("idle", "vacuous", "Mutants killed"),
        ("known", "duplicate", "no objection"),
        ("held_out", "duplicate", "no objection"),
    ],
)
def test_the_reviewer_cannot_admit_a_bad_task(bhave, arguments, name, outcome, evidence):
    roles = Roles([name], [])
    with Scripted(roles) as server:
        report = bhave.json(*arguments(server), "--analysts", 1, status=0)
    assert evidence in roles.of("reviewer")[0].task
    assert outcomes(report) == [(f"{name}_1_1_1", outcome, 1 if outcome == "duplicate" else 3)]
    assert report["tasks"] == 3 and not list(bhave.folder.glob("out/tasks/*"))


def test_a_killed_loop_resumes_and_stops_at_the_admissions_wanted(bhave, arguments):
    roles, first = Roles(["good", "mended", "constant"]), []

    def script(request):
        if first and "task is mended" in request.task and "the Reviewer" in request.system:
            busy.append(bhave.json(*command, status=2)["error"])
            first.pop().kill()
            return DROP
        return roles(request)

    with Scripted(script) as server:
        command, busy = (
            [*arguments(server), "--analysts", "1", "--admissions", "2", "--conversations", "1"],
            [],
        )
        process = subprocess.Popen([bhave.path, *command], cwd=bhave.folder)
        first.append(process)
        assert process.wait() == -9 and "another loop is running" in busy[0]
        roles.asked.clear()
        report = bhave.json(*command, status=0)
        assert [role for role, request in roles.asked if not request.turn] == [
            "reviewer",
            "implementer",
            "reviewer",
        ]
        roles.asked.clear()
        assert bhave.json(*command, status=0) == report and not roles.asked
    assert outcomes(report) == [("good_1_1_1", "admitted", 1), ("mended_1_1_2", "admitted", 2)]
    assert len(trained(bhave)) == 2


def test_a_role_that_hands_nothing_in_costs_only_its_task(bhave, arguments):
    class Clumsy(Roles):
        def builder(self, request, name):
            files = put(spec_md="", interface_json="{", behavior_py="")
            return [Say(calls=[*files.calls, ("submit_task", {})]), Say("I give up.")][request.turn]

    roles = Clumsy(["good", "../escape"], [])
    with Scripted(roles) as server:
        report = bhave.json(*arguments(server), "--analysts", 1, "--max-turns", 2, status=0)
    assert outcomes(report) == [("good_1_1_1", "unfinished", 1)]
    assert "error: interface.json" in roles.of("builder")[1].last


def test_a_training_command_must_succeed_and_record_its_groups(bhave, arguments):
    with Scripted([]) as server:
        assert "ended with status 7" in bhave.json(*arguments(server, "echo why; exit 7"), status=2)["error"]
        assert (bhave.folder / "out/round-0/train.log").read_text() == "why\n"
        assert "no rollouts to analyse" in bhave.json(*arguments(server, "true"), status=2)["error"]
        assert "ended with status 8" in bhave.json(*arguments(server, "exit 8"), status=2)["error"]
