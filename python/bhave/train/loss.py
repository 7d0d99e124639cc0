"""What each token counts for. A rollout has one advantage and one normalization, however many segments."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean, stdev
from typing import NamedTuple, Protocol

EPSILON = 1e-6


@dataclass
class Segment:
    """One context window as one causal sequence. `mask` is 1 where the policy generated the token."""

    prompt: list[int]
    completion: list[int] = field(default_factory=list)
    mask: list[int] = field(default_factory=list)

    def extend(self, tokens: Sequence[int], *, generated: bool) -> None:
        self.completion += tokens
        self.mask += [int(generated)] * len(tokens)


class Scored(Protocol):
    reward: float
    segments: list[Segment]


class Row(NamedTuple):
    segment: Segment
    advantage: float
    weight: float  # of the segment's mean token loss in the update's loss; the weights add up to 1


def advantages(rewards: Sequence[float]) -> list[float]:
    """The standard scores of one group's rewards."""
    mean, spread = fmean(rewards), stdev(rewards)
    return [(reward - mean) / (spread + EPSILON) for reward in rewards]


def rows(groups: Sequence[Sequence[Scored]]) -> Iterator[Row]:
    """The loss is a mean over each rollout's generated tokens, and then over the rollouts."""
    count = sum(map(len, groups))
    for group in groups:
        for rollout, advantage in zip(group, advantages([each.reward for each in group]), strict=True):
            generated = sum(sum(segment.mask) for segment in rollout.segments)
            for segment in rollout.segments:
                if any(segment.mask):
                    yield Row(segment, advantage, sum(segment.mask) / generated / count)
