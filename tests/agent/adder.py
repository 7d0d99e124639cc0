"""The task that the agent's tests solve, and steps for their scripts."""

from pathlib import Path

from agent.scripted import call

TASK = Path(__file__).resolve().parents[2] / "tasks/adder8"
DESIGN, MODEL = (TASK / "rtl.sv").read_text(), (TASK / "behavior.py").read_text()
WRONG_DESIGN, WRONG_MODEL = DESIGN.replace("in_a + in_b", "in_a | in_b"), MODEL.replace("+", "^")
SUBMIT = call("submit", rtl=["design.sv"], model=["/workspace/model.py"], testbench=[])
GIVE_UP = call("submit", rtl=[], model=[], testbench=[])
