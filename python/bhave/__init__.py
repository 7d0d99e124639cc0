"""Does this SystemVerilog design do what this Python behavior model says, whatever latency it chose?"""

from bhave._library import BhaveError, InternalError, Report
from bhave.environment import Environment, Opening, Step
from bhave.verdicts import check, reward, run

__all__ = [
    "BhaveError",
    "Environment",
    "InternalError",
    "Opening",
    "Report",
    "Step",
    "check",
    "reward",
    "run",
]
