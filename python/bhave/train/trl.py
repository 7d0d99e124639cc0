"""GRPO on TRL, in one process. TRL generates, computes the clipped loss, optimizes and saves.

Its own batches have one sequence for each rollout and a fixed number of them, so a step here gathers an
update from the pool and feeds its segments to TRL's loss.
"""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from datasets import Dataset
from trl import GRPOConfig, GRPOTrainer
from trl.chat_template_utils import parse_response
from trl.trainer.utils import pad

from bhave.train.chat import ChatCodec, Tools
from bhave.train.loss import Row, rows
from bhave.train.pool import Pool
from bhave.train.rollout import Action, Codec, World
from bhave.train.settings import Settings
from bhave.train.update import Update


def _config(settings: Settings, options: dict[str, Any]) -> GRPOConfig:
    from_settings = {
        "max_steps": settings.updates,
        "max_completion_length": settings.reply_tokens,
        "temperature": settings.temperature,
        "learning_rate": settings.learning_rate,
        "lr_scheduler_type": "constant",
        "adam_beta1": settings.adam_beta1,
        "adam_beta2": settings.adam_beta2,
        "weight_decay": settings.weight_decay,
        "max_grad_norm": settings.gradient_clip,
        "epsilon": settings.ratio_clip,
        "disable_dropout": True,
    }
    # The rows' weights assume these, so naming one in `options` is a TypeError.
    return GRPOConfig(
        loss_type="grpo",
        beta=0.0,
        num_generations=settings.group_size,
        per_device_train_batch_size=settings.group_size,
        gradient_accumulation_steps=1,
        vllm_importance_sampling_correction=False,
        **(from_settings | options),
    )


def _chat_codec(tokenizer: Any, template_options: dict[str, Any]) -> Codec:
    def parse(prompt: list[int], reply: list[int], tools: Tools) -> list[Action]:
        calls = parse_response(tokenizer, reply, prefix=prompt, tools=tools).get("tool_calls") or []
        return [call["function"] for call in calls]

    has_syntax = getattr(tokenizer, "response_template", None) is not None
    return ChatCodec(tokenizer, parse if has_syntax else None, **template_options)


def verdict(**_: object) -> list[float]:
    """TRL insists on a reward function, but the rollouts bring their rewards."""
    raise NotImplementedError("this trainer does not evaluate: use `bhave eval`")


class Trainer(GRPOTrainer):  # type: ignore[misc]
    """Further keywords go to GRPOConfig. `world` and `codec` replace the tools and the chat template."""

    def __init__(
        self,
        model: Any,
        tokenizer: Any,
        pool: Pool,
        settings: Settings,
        *,
        world: Callable[[], World] | None = None,
        codec: Codec | None = None,
        **options: Any,
    ) -> None:
        # Its rows only make the steps happen.
        ticks = Dataset.from_dict({"prompt": [""] * settings.updates})
        config = _config(settings, options)
        super().__init__(model, verdict, config, train_dataset=ticks, processing_class=tokenizer)
        if self.accelerator.num_processes > 1:
            raise ValueError("this trainer runs in one process; use slime for more")
        self.pool, self.settings, self.world = pool, settings, world
        self.codec = codec or _chat_codec(tokenizer, self.chat_template_kwargs)

    def generate(self, contexts: list[list[int]]) -> list[list[int]]:
        replies: list[list[int]] = self._generate_single_turn(contexts, None, {}, 1)[0]
        return replies

    def training_step(self, model: Any, inputs: object, num_items_in_batch: object) -> Any:
        update = Update(self.pool, self.codec, self.settings, self.world)
        update.run_in_batches(self.generate)
        for name, value in update.metrics().items():
            self._metrics["train"][name].append(value)
        return self.backward(model, list(rows(update.kept)))

    def backward(self, model: Any, every: Sequence[Row]) -> Any:
        """Accumulates the gradient of one update, and returns its loss."""
        loss, size = torch.zeros((), device=self.args.device), self.settings.micro_batch
        for first in range(0, len(every), size):
            loss += super().training_step(model, self._tensors(every[first : first + size]), None)
        return loss

    def _prepare_inputs(self, inputs: Any) -> Any:
        """TRL would generate here."""
        return inputs

    def _tensors(self, batch: Sequence[Row]) -> dict[str, Any]:
        def padded(lists: list[list[int]], side: str, value: int = 0) -> Any:
            tensors = [torch.tensor(each) for each in lists]
            return pad(tensors, padding_value=value, padding_side=side).to(self.args.device)

        filler = self._tokenizer.pad_token_id
        prompts = [row.segment.prompt for row in batch]
        completions = [row.segment.completion for row in batch]
        # TRL takes the mean over the batch's rows. A positive factor passes through its clipping unchanged.
        scaled = [row.advantage * row.weight * len(batch) for row in batch]
        return {
            "prompt_ids": padded(prompts, "left", filler),
            "prompt_mask": padded([[1] * len(each) for each in prompts], "left"),
            "completion_ids": padded(completions, "right", filler),
            "completion_mask": padded([[1] * len(each) for each in completions], "right"),
            "tool_mask": padded([row.segment.mask for row in batch], "right"),
            "advantages": torch.tensor(scaled, device=self.args.device),
        }
