#!/usr/bin/python3 -I
"""Yosys's command line for the pyosys wheel, which has none. install-ppa-tools copies this to bin/yosys."""

import argparse
import importlib
import sys
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(prog="yosys")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("-s", dest="script", help="run the commands in this file")
    action.add_argument("-p", dest="command", help="run this command")
    action.add_argument("-V", dest="version", action="store_true", help="print the version")
    options = parser.parse_args()

    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "lib"))
    yosys = importlib.import_module("pyosys.libyosys")
    if options.version:
        print(yosys.Globals.yosys_version_str)
    else:
        yosys.run_pass(options.command or f"script {options.script}")


if __name__ == "__main__":
    main()
