"""Masks, context clearing, advantages and the hooks for slime, without torch. A token is a character."""

import json
import math
import sys
from argparse import Namespace
from pathlib import Path
from types import SimpleNamespace

import pytest
from bhave import InternalError, Opening, Step
from bhave.train import ChatCodec, Pool, Rollout, Settings, Update, loss, slime
from bhave.train.loss import Segment
from bhave.train.rollout import CLEARED, agent_world
from train.samples import model, write_task

END = "\x04"


class Characters:
    def encode(self, text, add_special_tokens=False):
        return list(map(ord, text))

    def decode(self, tokens, skip_special_tokens=False):
        return "".join(map(chr, tokens)).replace(END, "" if skip_special_tokens else END)

    def apply_chat_template(self, messages, tools, **_):
        return "".join(f"<{each['role']}>{each['content']}{END}\n" for each in messages) + "<assistant>"


encode, decode, CODEC = Characters().encode, Characters().decode, ChatCodec(Characters())


class Echo:
    """Ends at a reply that is a reward."""

    def reset(self, task):
        return Opening("S", Path(task).name, [])

    def step(self, action):
        if action == "fault":
            raise InternalError("ours")
        return (
            Step("", float(action), True, {}) if action[0].isdigit() else Step(action.upper(), 0, False, {})
        )

    def finish(self):
        return Step("", 0, True, {})

    def close(self):
        pass


def play(replies, world=None, task="T", **changes):
    rollout = Rollout(task, world or Echo(), CODEC, Settings.load(**changes))
    for reply in replies:
        rollout.advance(encode(reply))
    return rollout


def generated(segment):
    return decode([token for token, mask in zip(segment.completion, segment.mask, strict=True) if mask])


def test_only_generated_tokens_bear_loss():
    rollout = play([f"think{END}", "cut short", f"1{END}"])
    [segment] = rollout.segments
    assert decode(segment.prompt) == f"<system>S{END}\n<user>T\n\nYou have 60 turns.{END}\n<assistant>"
    assert decode(segment.completion) == (
        f"think{END}\n<user>THINK{END}\n<assistant>cut short{END}\n<user>CUT SHORT{END}\n<assistant>1{END}"
    )
    assert generated(segment) == f"think{END}cut short1{END}"
    assert (rollout.done, rollout.reward) == (True, 1)


def test_a_rollout_out_of_turns_scores_0():
    rollout = play(["a", "b"], max_turns=2)
    assert (rollout.done, rollout.reward, rollout.segments[0].mask[-1]) == (True, 0, 1)


def test_a_full_window_clears_the_history_and_keeps_the_task_and_the_files(tmp_path):
    def call(name, **arguments):
        return json.dumps({"name": name, "arguments": arguments}) + END

    replies = [
        call("run_command", command=f"cat > model.py <<'E'\n{model('in_a')}E"),
        call("run_command", command="seq 10000"),
        call("submit", rtl=[], model=["model.py"], testbench=[]),
    ]
    task, world = str(write_task(tmp_path / "task", "in_a")), agent_world(Settings.load(effort="baseline"))
    rollout = play(replies, world(), task, window=12000, reply_tokens=1000)
    first, second = rollout.segments
    assert (generated(first), generated(second)) == (replies[0] + replies[1], replies[2])
    assert "out_y is in_a" in decode(second.prompt) and CLEARED in decode(second.prompt)
    assert "seq 10000" not in decode(second.prompt + second.completion)
    assert rollout.reward == 0.5 and rollout.report["model"]["verdict"] == "pass"


def test_segments_share_one_advantage_and_one_normalization():
    def scored(reward, *masks):
        return SimpleNamespace(
            reward=reward, segments=[Segment([0], [0] * len(mask), mask) for mask in masks]
        )

    groups = [[scored(1, [1, 0, 1, 1], [1], []), scored(0, [1] * 50)], [scored(0.5, [1]), scored(1, [1, 0])]]
    rows, unit = list(loss.rows(groups)), math.sqrt(0.5)
    assert [row.advantage for row in rows] == pytest.approx([unit, unit, -unit, -unit, unit], abs=1e-5)
    assert [row.weight for row in rows] == [3 / 16, 1 / 16, 1 / 4, 1 / 4, 1 / 4]
    assert loss.advantages([1, 1]) == [0, 0]


def test_the_settings_are_the_papers_until_a_file_changes_them(tmp_path):
    paper = Settings.load()
    assert (paper.groups, paper.oversample, paper.group_size, paper.learning_rate) == (8, 12, 8, 1e-6)
    (tmp_path / "own.toml").write_text("groups = 2")
    assert Settings.load("own.toml", updates=3) == Settings.load(groups=2, updates=3)
    for changes in ({"group": 2}, {"group_size": 1}, {"window": 10}, {"format": 2}, {"temperature": "hot"}):
        with pytest.raises(ValueError, match=next(iter(changes))):
            Settings.load(**changes)


def pool_of(folder, *names):
    pool = Pool(folder / "pool.sqlite")
    pool.add(*[write_task(folder / name, f"in_a + {number}") for number, name in enumerate(names)])
    return pool


class Policy:
    """Earns what the task's name says. On "varied", it fills a window and then earns 0 and 1 in turn."""

    def __init__(self):
        self.rewards = {name: iter("01") for name in ("varied_a", "varied_b")}

    def __call__(self, context):
        text = decode(context)
        name = text.split("<user>")[1].split()[0]
        if name in self.rewards:
            return encode(next(self.rewards[name]) if CLEARED in text else "x" * 200)
        return encode({"ones": "1", "faulty": "fault"}[name])


SMALL = {"groups": 2, "oversample": 4, "group_size": 2, "window": 500, "reply_tokens": 200}


@pytest.mark.parametrize("on_threads", [False, True])
def test_an_update_keeps_varied_groups_and_drops_one_with_a_fault_of_ours(tmp_path, on_threads):
    pool, policy = pool_of(tmp_path, "varied_a", "ones", "faulty", "varied_b"), Policy()
    update = Update(pool, CODEC, Settings.load(**SMALL | {"groups": 3, "oversample": 3}), Echo)
    if on_threads:
        update.run_on_threads(policy)
    else:
        update.run_in_batches(lambda contexts: list(map(policy, contexts)))
    assert sorted(Path(group[0].task).name for group in update.kept) == ["varied_a", "varied_b"]
    assert update.metrics() == {"groups_kept": 2, "groups_discarded": 1, "reward": pytest.approx(4 / 6)}
    assert [(task["groups"], task["rests_through"]) for task in pool.tasks()] == [
        (1, 0),
        (1, 11),
        (0, 0),
        (1, 0),
    ]


def test_a_full_update_abandons_the_groups_that_still_run(tmp_path):
    pool = pool_of(tmp_path, "varied_a", "slow")
    update, policy = Update(pool, CODEC, Settings.load(**SMALL | {"groups": 1}), Echo), Policy()
    update.run_in_batches(lambda batch: [encode("z") if "slow" in decode(c) else policy(c) for c in batch])
    assert len(update.kept) == 1 and [task["groups"] for task in pool.tasks()] == [1, 0]


def test_slime_gets_a_sample_for_each_segment_and_one_advantage_for_each_rollout(tmp_path, monkeypatch):
    """The stand-ins have the shapes of slime's own at commit 624b824."""
    policy = Policy()

    def post(url, request):
        assert request["return_logprob"] and request["sampling_params"]["max_new_tokens"] == 200
        return {
            "meta_info": {"output_token_logprobs": [[-1.0, t, None] for t in policy(request["input_ids"])]}
        }

    stand_ins = SimpleNamespace(
        Sample=type("Sample", (SimpleNamespace,), {"Status": SimpleNamespace(COMPLETED="completed")}),
        RolloutFnTrainOutput=lambda samples, metrics: samples,
        GenerateState=lambda args: SimpleNamespace(tokenizer=Characters(), sampling_params={}),
        get_model_url=lambda args, name: "",
        parse_model_output=lambda text, **_: SimpleNamespace(tool_uses=[]),
        get_async_loop=lambda: SimpleNamespace(run=lambda output: output),
        post=post,
    )
    for name in ("utils.types", "utils.async_utils", "utils.http_utils", "agent.parsing"):
        monkeypatch.setitem(sys.modules, f"slime.{name}", stand_ins)
    for name in ("base_types", "sglang_rollout"):
        monkeypatch.setitem(sys.modules, f"slime.rollout.{name}", stand_ins)
    monkeypatch.setattr("bhave.train.update.agent_world", lambda settings: Echo)
    (tmp_path / "own.toml").write_text("".join(f"{key} = {value}\n" for key, value in SMALL.items()))
    args = Namespace(
        bhave_pool=pool_of(tmp_path, "varied_a", "ones").path,
        bhave_settings="own.toml",
        calculate_per_token_loss=False,
        apply_chat_template_kwargs={},
    )
    samples = [sample for group in slime.generate_rollout(args, 1, None) for each in group for sample in each]
    assert [(each.group_index, each.rollout_id) for each in samples] == [
        (2, 4),
        (2, 4),
        (2, 5),
        (2, 5),
        (3, 6),
        (3, 7),
    ]
    assert all(len(each.loss_mask) == each.response_length < len(each.tokens) for each in samples)
    rewards, shared = slime.share_advantages(args, samples)
    assert sorted(rewards) == [0, 0, 1, 1, 1, 1]
    assert shared == pytest.approx([(each - 0.5) * math.sqrt(2) for each in rewards[:4]] + [0, 0], abs=1e-5)
    flags = " ".join(slime.arguments(Settings.load()))
    assert "--global-batch-size 64" in flags and "bhave.train.slime.share_advantages" in flags
