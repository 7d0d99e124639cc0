"""The README's commands do what it says, and the manual's links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
README = (ROOT / "README.md").read_text()


@pytest.mark.parametrize("line", re.findall(r"^build/bhave (.*)$", README, re.MULTILINE))
def test_a_command_of_the_readme(bhave, tmp_path, line):
    (tmp_path / "tasks").symlink_to(ROOT / "tasks")
    fails = line.endswith("# fails")
    output = bhave(*shlex.split(line, comments=True), status=int(fails)).stdout
    if fails:
        assert output.split("\n", 1)[1] in README


def test_the_model_of_the_readme(bhave, tasks, write):
    model = write("divider.py", re.search(r"```python\n(.*?)```", README, re.DOTALL)[1])
    bhave("check", tasks / "div32", "--golden", model, "--effort", "baseline", status=0)


def test_every_link_between_pages():
    pages = [ROOT / "README.md", ROOT / "tasks/README.md", *ROOT.glob("docs/**/*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text())]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
