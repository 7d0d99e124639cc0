"""What the README shows, for the tests that run it."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
README = (ROOT / "README.md").read_text()


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", README, re.DOTALL | re.MULTILINE)


def commands(*starts):
    """The lines of its shell blocks that begin in one of these ways, or all of them."""
    return [line for block in blocks("sh") for line in block.splitlines() if line.startswith(starts or "")]
