"""The HTML pages as Chromium parses them and lays them out. `make test-browser` installs it."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from agent.conftest import only_loopback  # noqa: F401
from report.pages import HOSTILE, MAKERS, SHOWN_NAME, foreign

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="run `make test-browser`")

WIDTHS = (360, 1280)
OFFLINE_CHROMIUM = [
    *("bwrap", "--dev-bind", "/", "/", "--unshare-net"),
    *("chromium", "--headless", "--no-sandbox", "--disable-background-networking"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def inspect(folder, pages):
    """What inspect.html finds in each page at each width."""
    frames = [
        f'<iframe name="{name} {width}" width="{width}" srcdoc="{html.escape(text)}"></iframe>'
        for name, text in pages.items()
        for width in WIDTHS
    ]
    inspector = folder / "inspect.html"
    inspector.write_text((Path(__file__).parent / "inspect.html").read_text() + "\n".join(frames))
    command = [*OFFLINE_CHROMIUM, f"--user-data-dir={folder / 'profile'}", "--dump-dom", inspector.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    return json.loads(html.unescape(re.search(r'<pre id="findings">(.*?)</pre>', dom)[1]))


def test_every_page_keeps_text_as_text_and_fits_a_phone_and_a_desktop(bhave, tmp_path):
    pages = {}
    for make in MAKERS:
        bhave.folder = tmp_path / make.__name__
        bhave.folder.mkdir()
        pages[make.__name__] = make(bhave).read_text()
    findings = inspect(tmp_path, pages)
    assert {name: found["faults"] for name, found in findings.items() if found["faults"]} == {}
    for found in findings.values():
        assert foreign(found["elements"], found["attributes"]) == [] and found["requests"] == 0
    assert [(findings[f"{name} 360"]["title"], findings[f"{name} 360"]["drawings"]) for name in pages] == [
        (f"bhave check: {SHOWN_NAME}", 1),
        ("bhave prove: adder8", 0),
        (f"bhave eval: {HOSTILE}", 3),
        (f"bhave ppa: {SHOWN_NAME}", 2),
        (f"bhave pool: {SHOWN_NAME}.sqlite", 2),
    ]


def test_the_inspection_sees_a_bad_layout(tmp_path):
    chart = '<svg width="50"><text y="20">too long for it</text><text y="22">on top</text></svg>'
    page = f'<style></style><div class="charts" style="width: 500px">{chart}</div>'
    assert inspect(tmp_path, {"bad": page})["bad 360"]["faults"] == [
        "the page scrolls sideways",
        "too long for it is cut off",
        "on top covers too long for it",
    ]
