"""Hooks for slime, written against its commit 624b824. `arguments` gives the flags that install them.

slime divides each segment's loss by the generated tokens of all samples with its `rollout_id`, and averages
over rollouts, which is the paper's normalization.
"""

from argparse import Namespace
from collections import defaultdict
from typing import Any

from bhave.train import loss
from bhave.train.chat import ChatCodec, Tools
from bhave.train.pool import Pool
from bhave.train.rollout import Action, Rollout
from bhave.train.settings import Settings
from bhave.train.update import Update

# The paper's eight H200 GPUs.
PAPER_HARDWARE = """
    --actor-num-nodes 1 --actor-num-gpus-per-node 8 --colocate --bf16 --rollout-num-gpus-per-engine 4
    --tensor-model-parallel-size 4 --context-parallel-size 2 --pipeline-model-parallel-size 1
    --sequence-parallel --recompute-granularity full --recompute-method uniform --recompute-num-layers 1
    --optimizer-cpu-offload --use-precision-aware-optimizer
""".split()  # noqa: SIM905


def arguments(settings: Settings) -> list[str]:
    """Flags for slime's train.py. The model's, the hardware's and --custom-config-path are the caller's."""
    values = {
        "rollout-function-path": f"{__name__}.generate_rollout",
        "custom-reward-post-process-path": f"{__name__}.share_advantages",
        "num-rollout": settings.updates,
        "rollout-batch-size": settings.groups,
        "n-samples-per-prompt": settings.group_size,
        "global-batch-size": settings.groups * settings.group_size,
        "micro-batch-size": settings.micro_batch,
        "rollout-temperature": settings.temperature,
        "rollout-top-p": 1,
        "rollout-top-k": -1,
        "rollout-max-context-len": settings.window,
        "rollout-max-response-len": settings.reply_tokens,
        "advantage-estimator": "grpo",
        "eps-clip": settings.ratio_clip,
        "eps-clip-high": settings.ratio_clip,
        "kl-coef": 0,
        "entropy-coef": 0,
        "optimizer": "adam",
        "lr": settings.learning_rate,
        "lr-decay-style": "constant",
        "adam-beta1": settings.adam_beta1,
        "adam-beta2": settings.adam_beta2,
        "weight-decay": settings.weight_decay,
        "clip-grad": settings.gradient_clip,
        "attention-dropout": 0,
        "hidden-dropout": 0,
    }
    words = [word for name, value in values.items() for word in (f"--{name}", str(value))]
    return ["--disable-rollout-global-dataset", *words]


def _codec(args: Namespace, tokenizer: Any) -> ChatCodec:
    from slime.agent.parsing import parse_model_output

    def parse(_: list[int], reply: list[int], tools: Tools) -> list[Action]:
        parsed = parse_model_output(
            tokenizer.decode(reply, skip_special_tokens=False),
            tools_schema=tools,
            tool_parser_name=getattr(args, "sglang_tool_call_parser", None),
            reasoning_parser_name=getattr(args, "sglang_reasoning_parser", None),
        )
        return [{"name": use["name"], "arguments": use["input"]} for use in parsed.tool_uses]

    return ChatCodec(tokenizer, parse, **(args.apply_chat_template_kwargs or {}))


def _samples(rollout: Rollout, group_index: int, index: int, tokenizer: Any) -> list[Any]:
    from slime.utils.types import Sample

    return [
        Sample(
            group_index=group_index,
            index=index,
            rollout_id=index,
            tokens=segment.prompt + segment.completion,
            response=tokenizer.decode(segment.completion, skip_special_tokens=False),
            response_length=len(segment.completion),
            loss_mask=segment.mask,
            reward=rollout.reward,
            status=Sample.Status.COMPLETED,
            metadata={"task": rollout.task},
        )
        for segment in rollout.segments
    ]


def generate_rollout(args: Namespace, rollout_id: int, data_source: object, evaluation: bool = False) -> Any:
    """--rollout-function-path. The custom config sets `bhave_pool`, and may set `bhave_settings`."""
    from slime.rollout.base_types import RolloutFnTrainOutput
    from slime.rollout.sglang_rollout import GenerateState, get_model_url
    from slime.utils.async_utils import get_async_loop
    from slime.utils.http_utils import post

    if evaluation:
        raise NotImplementedError("these hooks do not evaluate: use `bhave eval`, or --eval-function-path")
    if args.calculate_per_token_loss:
        raise ValueError("--calculate-per-token-loss would give a long rollout more weight")
    settings, state = Settings.load(getattr(args, "bhave_settings", None)), GenerateState(args)
    sampling = state.sampling_params | {"max_new_tokens": settings.reply_tokens}
    loop = get_async_loop()  # its first call is not safe from several threads

    def generate(context: list[int]) -> list[int]:
        request = {"input_ids": context, "sampling_params": sampling, "return_logprob": True}
        output = loop.run(post(get_model_url(args, "default"), request))
        return [entry[1] for entry in output["meta_info"].get("output_token_logprobs", [])]

    update = Update(Pool(args.bhave_pool), _codec(args, state.tokenizer), settings)
    update.run_on_threads(generate)
    # slime needs a full batch. A uniform group has no advantage, so it fills a place and moves nothing.
    groups = (update.kept + update.discarded)[: settings.groups]
    if len(groups) < settings.groups:
        raise RuntimeError(f"the pool gave {len(groups)} groups, and an update needs {settings.groups}")
    samples = [
        [
            _samples(rollout, number, number * settings.group_size + place, state.tokenizer)
            for place, rollout in enumerate(group)
        ]
        for number, group in enumerate(groups, rollout_id * settings.groups)
    ]
    return RolloutFnTrainOutput(samples, {f"bhave/{name}": value for name, value in update.metrics().items()})


def share_advantages(args: Namespace, samples: list[Any]) -> tuple[list[float], list[float]]:
    """--custom-reward-post-process-path. slime's own would count each segment as a member of its group."""
    groups: dict[int, dict[int, float]] = defaultdict(dict)
    for sample in samples:
        groups[sample.group_index][sample.rollout_id] = sample.reward
    shared = {
        rollout: advantage
        for rewards in groups.values()
        for rollout, advantage in zip(rewards, loss.advantages(list(rewards.values())), strict=True)
    }
    return [sample.reward for sample in samples], [shared[sample.rollout_id] for sample in samples]
