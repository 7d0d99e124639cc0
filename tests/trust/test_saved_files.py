"""Files as people save them give the same report as clean ones."""

import codecs
import shutil

import pytest

COMMENTS = {".sv": "// Größe: 5 µs\n", ".py": "# Größe: 5 µs\n", ".json": ""}

VARIANTS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "latin-1": lambda text: text.encode("latin-1"),
    "tabs": lambda text: text.replace("    ", "\t").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "padded": lambda text: (text.replace("\n", "  \n") + "\n\n").encode(),
}
FILES = [
    "interface.json",
    "behavior.py",
    "submissions/bug_shift_loses_sign.sv",
    "submissions/bug_shift_loses_sign.witness.json",
]


def replay(bhave, task):
    report = bhave.json("replay", task, task / FILES[3], "--rtl", task / FILES[2], status=1)["rtl"]
    return {key: report[key] for key in ("reason", "input", "fields", "engine", "golden_engine")}


@pytest.fixture
def task(tasks, tmp_path):
    return shutil.copytree(tasks / "alu64", tmp_path / "tâche à faire")


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_file_of_a_check(bhave, tasks, task, variant):
    for path in (task / name for name in FILES):
        text = path.read_text().replace("acceptance", "Prüfung")
        path.write_bytes(VARIANTS[variant](COMMENTS[path.suffix] + text))
    assert replay(bhave, task) == replay(bhave, tasks / "alu64")


def test_extensions_in_capitals(bhave, task):
    golden, design = (
        (task / "behavior.py").rename(task / "MODEL.PY"),
        (task / "rtl.sv").rename(task / "ALU.SV"),
    )
    bhave("check", "--rtl", design, "--golden", golden, "--effort", "baseline", status=0)


@pytest.mark.parametrize(
    "text, place, cause",
    [
        ('{\n  "version": "task-contract/8",\n}', ":3:1:", "string or '}' expected"),
        ('{\n  // the clocks\n  "clocks": []}', ":2:3:", "expected"),
        ('{"clocks": [],\n "clocks": []}', ":2:9:", "duplicate object key"),
        ('{"clocks": [True]}', ":1:16:", "invalid token near 'True'"),
        ("", ":1:1:", "end of file"),
    ],
)
def test_broken_json_gets_its_line_column_and_cause(bhave, task, text, place, cause):
    (task / "interface.json").write_text(text)
    error = bhave.json("check", task, status=2)["error"]
    assert "interface.json" + place in error
    assert cause in error
