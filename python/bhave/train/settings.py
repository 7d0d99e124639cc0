"""Hyperparameters. paper.toml holds the paper's, and says what they mean."""

import tomllib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

from bhave._library import File

FORMAT = 1


@dataclass(frozen=True)
class Settings:
    updates: int
    groups: int
    oversample: int
    group_size: int
    conversations: int
    max_turns: int
    window: int
    reply_tokens: int
    temperature: float
    micro_batch: int
    learning_rate: float
    adam_beta1: float
    adam_beta2: float
    weight_decay: float
    gradient_clip: float
    ratio_clip: float
    workflow: str
    effort: str

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            least = 2 if field.name == "group_size" else 1
            if field.type is int and (type(value) is not int or value < least):
                raise ValueError(f"{field.name} must be an integer of at least {least}, not {value!r}")
            if field.type is float and (type(value) not in (int, float) or not value >= 0):
                raise ValueError(f"{field.name} must be a number of at least 0, not {value!r}")
        if self.reply_tokens >= self.window:
            raise ValueError("reply_tokens must be less than window")

    @classmethod
    def load(cls, path: File | None = None, **changes: float | str) -> Self:
        """The paper's settings, changed by the TOML file at `path` and then by the keywords."""
        values = tomllib.loads(Path(__file__).with_name("paper.toml").read_text())
        if path is not None:
            values |= tomllib.loads(Path(path).read_text())
        values |= changes
        if values.pop("format") != FORMAT:
            raise ValueError(f"{path} is not in format {FORMAT}")
        if unknown := values.keys() - {field.name for field in fields(cls)}:
            raise ValueError(f"there is no setting {min(unknown)!r}")
        return cls(**values)
