"""Designs under pytest: `pytest examples`, with the package installed."""

from pathlib import Path

import bhave

HERE = Path(__file__).parent


def assert_passes(name: str) -> None:
    report = bhave.check(rtl=HERE / f"{name}.sv", golden=HERE / f"{name}.py")["rtl"]
    assert report["verdict"] == "pass", report["message"]


def test_the_adder() -> None:
    assert_passes("adder")


def test_the_counter() -> None:
    assert_passes("counter")
