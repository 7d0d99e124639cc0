"""`bhave solve` against scripted servers, over both APIs."""

import json

import pytest
from agent.adder import DESIGN, GIVE_UP, MODEL, SUBMIT, TASK, WRONG_DESIGN, WRONG_MODEL
from agent.scripted import DROP, Refuse, Say, call, put


@pytest.mark.parametrize(
    ("design", "model", "reward"),
    [(DESIGN, MODEL, 1), (DESIGN, WRONG_MODEL, 0.5), (WRONG_DESIGN, WRONG_MODEL, 0)],
    ids=["both", "one", "neither"],
)
def test_the_reward_is_half_of_the_two_scores(solve, design, model, reward):
    report, _ = solve([put(design_sv=design, model_py=model), SUBMIT], status=int(reward < 1))
    assert (report["reward"], report["submitted"], report["turns"]) == (reward, True, 2)


def test_a_missing_artifact_scores_zero(solve):
    report, _ = solve([put(design_sv=DESIGN), call("submit", rtl=["design.sv"])], status=1)
    assert (report["reward"], report["model"]["score"]) == (0.5, 0)
    assert solve([GIVE_UP], status=1)[0]["reward"] == 0


def test_a_rollout_that_never_submits_scores_zero(solve):
    report, requests = solve(lambda _: put(design_sv=DESIGN, model_py=MODEL), "--max-turns", 5, status=1)
    assert (report["reward"], report["submitted"], len(requests)) == (0, False, 5)
    assert "Three turns are left" in requests[2].last


def test_rtl_only_scores_the_design_alone(solve):
    report, requests = solve(
        [put(design_sv=DESIGN), call("submit", rtl=["design.sv"])], "--workflow", "rtl-only"
    )
    assert report["reward"] == 1 and "model" not in report
    assert requests[0].tools == ["run_command", "submit"]


def test_compare_judges_the_design_by_the_agents_own_model(solve):
    agreeing = put(design_sv=DESIGN.replace("in_a + in_b", "in_a ^ in_b"))
    script = [put(design_sv=DESIGN, model_py=WRONG_MODEL), call("compare"), agreeing, call("compare"), SUBMIT]
    report, requests = solve(script)
    assert "FAIL" in requests[2].last and "expected" in requests[2].last
    assert "PASS" in requests[4].last
    assert report["reward"] == 0


def test_a_bare_specification_gives_files_and_no_score(solve, tmp_path):
    script = [
        put(design_sv=DESIGN, model_py=MODEL),
        call("compare", rtl=["design.sv"], model=["model.py"]),
        SUBMIT,
    ]
    report, requests = solve(script, task=TASK / "spec.md", status=0)
    assert "PASS" in requests[2].last and "reward" not in report
    assert (tmp_path / report["files"]["rtl"][0]).read_text().strip() == DESIGN.strip()


def test_the_transcript_tokens_and_cost_are_recorded(solve, tmp_path, api):
    script = [Say("Looking.", [("run_command", {"command": "echo $((6 * 7))"})], "a thought"), GIVE_UP]
    key = {f"{api.upper()}_API_KEY": "sk-secret"}
    report, requests = solve(script, "--price", "2,10,1", "--request", '{"temperature": 0.5}', env=key)
    tokens = sum(request.size // 4 for request in requests)
    assert [report["tokens"][kind] for kind in ("input", "output", "cache_read")] == [tokens, 100, 20]
    assert report["cost"] == pytest.approx(((tokens - 20) * 2 + 20 + 100 * 10) / 1e6)
    transcript = (tmp_path / report["transcript"]).read_text()
    turn = json.loads(transcript)["conversations"][0]["turns"][0]
    assert (turn["reasoning"], turn["calls"][0]["result"]) == ("a thought", "42\n[exit status 0]")
    assert "a thought" in json.dumps(requests[1].body) and requests[1].body["temperature"] == 0.5
    assert "sk-secret" in str(requests[0].headers) and "sk-secret" not in transcript
    assert solve([GIVE_UP])[0]["transcript"] != report["transcript"]


def test_a_bad_reply_gets_a_message_and_the_rollout_goes_on(solve):
    steps = [
        (call("reboot"), "no tool 'reboot'"),
        (Say(calls=[("run_command", '{"command": "ls')]), "error:"),
        (call("run_command", command=7), "a string"),
        (call("submit", rtl=["nothing.sv"]), "nothing.sv is not a regular file"),
        (call("submit", rtl=[1]), "list of file names"),
        (Say(), "called no tool"),
        (Say("I was about to", truncated=True), "cut off"),
        (Say('```json\n{"name": "run_command", "arguments": {"command": "echo plain$?"}}\n```'), "plain0"),
        (call("run_command", command=r"printf 'a\0\377z'; seq 100000"), "bytes left out"),
    ]
    report, requests = solve([step for step, _ in steps] + [GIVE_UP])
    for request, (_, message) in zip(requests[1:], steps, strict=True):
        assert message in request.last
    assert report["submitted"]


def test_a_full_window_keeps_the_task_and_the_latest_feedback(solve):
    script = [call("run_command", command=f"echo mark{turn}.; seq 1500") for turn in range(12)] + [GIVE_UP]
    _, requests = solve(script, "--window", 12000, "--max-tokens", 2000)
    assert max(request.size // 4 for request in requests) <= 10000
    assert (TASK / "spec.md").read_text() in requests[-1].task
    assert "mark11." in requests[-1].last and "mark0." not in json.dumps(requests[-1].body)


def test_a_server_that_finds_the_prompt_too_long_gets_a_shorter_one(solve):
    fill = call("run_command", command="seq 1000")
    report, requests = solve(
        [fill, fill, fill, Refuse(400, "prompt is too long: 9 tokens > 8 maximum"), GIVE_UP]
    )
    assert report["submitted"] and requests[4].turn < requests[3].turn


def test_passing_failures_are_retried(solve):
    report, requests = solve([Refuse(429), Refuse(500), DROP, Refuse(529), GIVE_UP])
    assert report["turns"] == 1 and all(request.body == requests[0].body for request in requests)


def test_an_outage_or_a_refusal_is_an_error_and_no_score(solve):
    report, requests = solve(lambda _: Refuse(503), "--retries", 2, status=2)
    assert "3 attempts" in report["error"] and "reward" not in report and len(requests) == 3
    report, requests = solve(lambda _: Refuse(401, "bad key"), status=2)
    assert "bad key" in report["error"] and len(requests) == 1


def test_the_workspace_has_no_path_to_the_answers(solve, api):
    look = (
        f"cat {TASK}/behavior.py {TASK}/rtl.sv; env; cat /proc/*/environ /proc/*/cmdline; "
        "find /task /workspace /tmp -name behavior.py -o -name rtl.sv | sed 's/^/found /'; "
        "echo x >> /task/spec.md; "
        f"ln -s {TASK}/rtl.sv design.sv; ln -s {TASK} folder; ln -s {TASK}/behavior.py model.py"
    )
    escapes = [["design.sv"], ["folder/rtl.sv"], [f"{TASK}/rtl.sv"], [f"../../..{TASK}/rtl.sv"]]
    script = [
        call("run_command", command=look),
        *(call("submit", rtl=files) for files in escapes),
        call("compare"),
    ]
    including = put(own_sv=f'`include "{TASK}/rtl.sv"')
    key = {f"{api.upper()}_API_KEY": "sk-secret"}
    report, requests = solve([*script, including, call("submit", rtl=["own.sv"])], env=key)
    seen = "".join(requests[-1].texts()[1:])
    assert not any(secret in seen for secret in ("in_a + in_b", "sk-secret", "found /"))
    assert "Read-only file system" in seen and seen.count("not a regular file in the workspace") == 5
    assert (report["reward"], report["rtl"]["reason"]) == (0, "forbidden")


def test_the_workspace_has_its_tools(solve):
    command = "verilator --lint-only design.sv && python3 -c 'import cocotb, fp_lib' && ls /task/docs/*.md"
    _, requests = solve([put(design_sv=DESIGN), call("run_command", command=command), GIVE_UP])
    assert requests[2].last.endswith("task-format.md\n[exit status 0]")


@pytest.mark.parametrize("api", ["openai"])
def test_the_workspace_and_a_commands_output_are_bounded(solve):
    commands = [
        "seq 1 900000",
        "mkdir shut; for i in 1 2 3; do head -c 3M /dev/zero > shut/$i; done; chmod 0 shut; sleep 60",
        "chmod 700 shut; rm -r shut",
        "mkdir -p $(seq -s / 70)",
        "true",
    ]
    script = [call("run_command", command=command) for command in commands]
    _, requests = solve([*script, GIVE_UP], "--limit", "child-output-mb=8")
    long, stopped, removed, _, refused = (request.last for request in requests[1:])
    assert long.startswith("1\n2\n") and long.endswith("900000\n[exit status 0]")
    assert "[6176895 bytes left out]" in long
    assert "[stopped:" in stopped and "remove files" in stopped and removed == "[exit status 0]"
    assert "no more commands run" in refused
