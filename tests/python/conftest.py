"""The package loads the library that lies beside the program under test."""

import os
from pathlib import Path

import pytest

LIBRARY = Path(__file__).resolve().parents[2] / os.environ.get("BHAVE", "build/bhave")
os.environ["BHAVE_LIBRARY"] = str(LIBRARY.with_name("libbhave.so"))


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    if "sanitize" in LIBRARY.parts:
        pytest.skip("an interpreter built without sanitizers cannot load a library built with them")
    monkeypatch.chdir(tmp_path)
