"""GRPO with bhave's verdict as the reward. Only the submodules `trl` and `slime` need a trainer installed."""

from bhave.train.chat import ChatCodec
from bhave.train.pool import Pool
from bhave.train.rollout import Codec, Rollout
from bhave.train.settings import Settings
from bhave.train.update import Update

__all__ = ["ChatCodec", "Codec", "Pool", "Rollout", "Settings", "Update"]
