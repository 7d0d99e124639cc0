"""The trainer on TRL. torch is large, so this runs where it is installed: `make test-training`."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from bhave.train import Pool, Settings, loss
from bhave.train.loss import Segment

pytest.importorskip("trl")
torch = pytest.importorskip("torch")


@pytest.fixture(scope="module")
def tiny():
    return SimpleNamespace(
        **runpy.run_path(str(Path(__file__).resolve().parents[2] / "examples/grpo_tiny.py"))
    )


def make_trainer(tiny, settings, **options):
    torch.manual_seed(0)
    tokenizer = tiny.make_tokenizer()
    options |= {"output_dir": ".", "use_cpu": True, "bf16": False, "save_strategy": "no", "report_to": "none"}
    return tiny.Trainer(tiny.make_policy(tokenizer), tokenizer, Pool("pool.sqlite"), settings, **options)


@pytest.mark.parametrize("micro_batch", [1, 2])
def test_the_gradient_is_that_of_the_papers_loss(tiny, micro_batch):
    trainer = make_trainer(tiny, Settings.load(micro_batch=micro_batch))
    policy = trainer.model
    long = [Segment([3, 4], [5, 6, 7, 8], [1, 0, 0, 1]), Segment([3, 4, 9], [10], [1])]
    group = [
        SimpleNamespace(reward=1, segments=long),
        SimpleNamespace(reward=0, segments=[Segment([3], [6, 5], [1, 1])]),
    ]

    def generated_log_probabilities(segment):
        tokens = segment.prompt + segment.completion
        table = policy(torch.tensor([tokens])).logits[0].log_softmax(-1)
        return [
            table[at - 1, tokens[at]] for at, mask in enumerate(segment.mask, len(segment.prompt)) if mask
        ]

    for rollout, advantage in zip(group, (0.5**0.5, -(0.5**0.5)), strict=True):
        terms = [term for segment in rollout.segments for term in generated_log_probabilities(segment)]
        (-advantage * torch.stack(terms).mean() / len(group)).backward()
    expected = [parameter.grad.clone() for parameter in policy.parameters()]
    policy.zero_grad()
    trainer.current_gradient_accumulation_steps = 1  # `train` sets it
    trainer.backward(policy, list(loss.rows([group])))
    for parameter, gradient in zip(policy.parameters(), expected, strict=True):
        torch.testing.assert_close(parameter.grad, gradient, atol=1e-5, rtol=1e-3)


def test_updates_without_a_varied_group_leave_the_policy_as_it_was(tiny):
    """An untrained policy talks to the real tools for two turns, and submits nothing."""
    pool = Pool("pool.sqlite")
    pool.add(tiny.TASK)
    settings = Settings.load(updates=2, group_size=2, max_turns=2, reply_tokens=4, effort="baseline")
    trainer = make_trainer(tiny, settings)
    before = [parameter.clone() for parameter in trainer.model.parameters()]
    trainer.train()
    assert all(map(torch.equal, before, trainer.model.parameters()))
    assert [(task["groups"], task["rests_through"]) for task in pool.tasks()] == [(1, 3)]
