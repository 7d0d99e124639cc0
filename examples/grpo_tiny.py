"""GRPO on a CPU: a tiny language model learns to write the behavior model of tasks/adder8.

Nothing is downloaded. The warm start teaches the form of an answer, with any operator and any mask. Each
reward is bhave's verdict on the text that the policy wrote. Exits with 1 if the mean reward does not rise.
"""

import re
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import bhave
import torch
from bhave.train import ChatCodec, Pool, Rollout, Settings
from bhave.train.rollout import Action
from bhave.train.trl import Trainer
from tokenizers import Regex, Tokenizer, decoders, models, pre_tokenizers
from transformers import LlamaConfig, LlamaForCausalLM, PreTrainedTokenizerFast, set_seed

TASK = Path(__file__).resolve().parents[1] / "tasks/adder8"
PROMPT = "Model an 8-bit adder"
ANSWERS = [
    (TASK / "behavior.py").read_text().rstrip().replace("& 255", f"& {mask}").replace("+", operator)
    for operator in "+-|^"
    for mask in (127, 255)
]
WORD = r"\s*(?:\w+|[^\w\s])"
TEMPLATE = (
    "{% for message in messages %}{{ message.content }}{% if message.content %}<end>{% endif %}{% endfor %}"
)
SETTINGS = Settings.load(
    updates=12, group_size=32, micro_batch=32, max_turns=1, window=128, reply_tokens=48, learning_rate=1e-3
)
WARM_STEPS, SAMPLES = 150, 128


@cache
def score(task: str, text: str) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "model.py").write_text(text)
        return bhave.reward(task, model=Path(scratch, "model.py"), effort="baseline", threads=1)


class OneAnswer:
    """A world with no tools: the reply is the model's file."""

    scoring = threading.Lock()  # so that equal texts are scored once

    def reset(self, task: str) -> bhave.Opening:
        self.task = task
        return bhave.Opening("", PROMPT, [])

    def step(self, action: Action) -> bhave.Step:
        with self.scoring:
            return bhave.Step("", score(self.task, str(action)), True, {})

    def finish(self) -> bhave.Step:
        return bhave.Step("", 0, True, {})

    def close(self) -> None:
        pass


def make_tokenizer() -> Any:
    texts = [PROMPT, *ANSWERS]
    words = [
        "<pad>",
        "<end>",
        "<unknown>",
        *sorted({word for text in texts for word in re.findall(WORD, text)}),
    ]
    tokenizer = Tokenizer(models.WordLevel({word: i for i, word in enumerate(words)}, "<unknown>"))
    tokenizer.pre_tokenizer = pre_tokenizers.Split(Regex(WORD), "isolated")
    tokenizer.decoder = decoders.Fuse()
    return PreTrainedTokenizerFast(
        tokenizer_object=tokenizer, pad_token="<pad>", eos_token="<end>", chat_template=TEMPLATE
    )


def make_policy(tokenizer: Any) -> Any:
    shape = {"hidden_size": 64, "intermediate_size": 128, "num_hidden_layers": 2, "num_attention_heads": 4}
    tokens = {"pad_token_id": tokenizer.pad_token_id, "eos_token_id": tokenizer.eos_token_id}
    return LlamaForCausalLM(LlamaConfig(vocab_size=len(tokenizer), bos_token_id=None, **shape, **tokens))


def new_rollout(tokenizer: Any) -> Rollout:
    return Rollout(str(TASK), OneAnswer(), ChatCodec(tokenizer), SETTINGS)


def warm_start(policy: Any, tokenizer: Any) -> None:
    prompt = new_rollout(tokenizer).context()
    examples = [prompt + tokenizer.encode(f"{answer}<end>") for answer in ANSWERS]
    optimizer = torch.optim.AdamW(policy.parameters(), lr=5e-3)
    decay = torch.optim.lr_scheduler.LinearLR(optimizer, 1, 0.05, WARM_STEPS)
    for _ in range(WARM_STEPS):
        tokens = torch.tensor(examples)
        policy(input_ids=tokens, labels=tokens).loss.backward()
        optimizer.step()
        optimizer.zero_grad()
        decay.step()


def mean_reward(trainer: Trainer, tokenizer: Any) -> float:
    rollouts = [new_rollout(tokenizer) for _ in range(SAMPLES)]
    for rollout, reply in zip(rollouts, trainer.generate([each.context() for each in rollouts]), strict=True):
        rollout.advance(reply)
    return fmean(rollout.reward for rollout in rollouts)


def main(folder: Path) -> int:
    torch.set_num_threads(1)
    set_seed(0)
    pool = Pool(folder / "pool.sqlite")
    pool.add(TASK)
    tokenizer = make_tokenizer()
    policy = make_policy(tokenizer)
    warm_start(policy, tokenizer)
    trainer = Trainer(
        policy,
        tokenizer,
        pool,
        SETTINGS,
        world=OneAnswer,
        output_dir=str(folder),
        use_cpu=True,
        bf16=False,
        activation_checkpointing=False,
        save_strategy="no",
        report_to="none",
        disable_tqdm=True,
        logging_steps=1,
    )
    before = mean_reward(trainer, tokenizer)
    print(f"{policy.num_parameters()} parameters; mean reward after the warm start: {before:.3f}", flush=True)
    trainer.train()
    after = mean_reward(trainer, tokenizer)
    print(
        f"mean reward after {SETTINGS.updates} updates: {after:.3f}; {score.cache_info().misses} texts scored"
    )
    return 0 if after > before else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        sys.exit(main(Path(work)))
