"""Small tasks written on the spot, and single stimuli run on them."""

import json

import pytest


class Bench:
    def __init__(self, bhave, write):
        self.bhave, self.write = bhave, write

    def task(self, interface, model=None):
        self.write("task/interface.json", json.dumps(interface))
        if model:
            self.write("task/behavior.py", model)

    def arguments(self, submission, golden):
        is_design = "endmodule" in submission
        words = (
            ["--rtl", self.write("new.sv", submission)]
            if is_design
            else ["--model", self.write("new.py", submission)]
        )
        if golden:
            words += ["--golden", self.write("old.sv", golden)]
        return words, "rtl" if is_design else "model"

    def check(self, submission, *options, golden=None):
        """The submission's part of the report, at baseline effort unless the options say otherwise."""
        words, key = self.arguments(submission, golden)
        effort = [] if "--effort" in options else ["--effort", "baseline"]
        report = self.bhave.json("check", "task", *words, *effort, *options)
        return report.get(key, report)

    def replay(self, submission, witness, *options, golden=None):
        words, key = self.arguments(submission, golden)
        path = self.write("witness.json", json.dumps(witness))
        report = self.bhave.json("replay", "task", path, *words, *options)
        return report.get(key, report)


@pytest.fixture
def bench(bhave, write):
    return Bench(bhave, write)
