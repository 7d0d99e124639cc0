"""The manual states the limits that the program has."""

import re


def test_the_manual_lists_every_limit_with_its_default(bhave, tasks):
    page = (tasks.parent / "docs/trust.md").read_text()
    rows = re.findall(r"^\| `([a-z-]+)` \| ([\d,]+) \|", page, re.MULTILINE)
    stated = [line.split()[:2] for line in bhave("help", "limits", status=0).stdout.splitlines()]
    assert stated
    assert [[name, value.replace(",", "")] for name, value in rows] == stated
