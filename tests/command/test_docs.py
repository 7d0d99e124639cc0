"""The README's commands do what it says, the examples work, and the manual's links lead somewhere."""

import os
import re
import shlex
import subprocess

from support.readme import ROOT, blocks, commands


def without_times(text):
    return re.sub(r" in [\d.]+ s", "", text)


def test_no_command_of_the_readme_goes_untested():
    # `make test` runs this test, and tests/install the two installations.
    assert commands() == commands(
        "build/bhave ", "make demo ", "make test", "cmake --install ", "pip install "
    )


def test_the_walk_through_of_the_readme(bhave, tmp_path):
    for folder in ("tasks", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    output = {}
    for line in commands("build/bhave "):
        _, command, *arguments = shlex.split(line, comments=True)
        output.setdefault(command, bhave(command, *arguments, status=int("# fails" in line)).stdout)
    [failure] = blocks("text")
    assert without_times(output["check"]).endswith(without_times(failure))
    assert "(proved)" in output["prove"]
    assert blocks("python") == [(ROOT / "examples/adder.py").read_text()]


def test_the_demo(bhave):
    [line] = commands("make demo ")
    already_built = ["--old-file=all", f"BUILD={bhave.path.parent}"]
    output = subprocess.check_output(
        shlex.split(line, comments=True) + already_built,
        cwd=ROOT,
        env=os.environ | {"MAKEFLAGS": ""},
        text=True,
    )
    assert re.findall("^(PASS|FAIL) ", output, re.MULTILINE) == ["PASS", "FAIL"]


def test_every_link_between_pages():
    pages = [ROOT / "README.md", ROOT / "tasks/README.md", *ROOT.glob("docs/**/*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text())]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
