"""Try the lowest versions that pyproject.toml allows. The tests vouch for the newest, so the two must agree.

python .ci/lowest.py pins               prints them, as requirements
python .ci/lowest.py compare PROGRAM    compares that eqsolve with the one on the path
"""

import json
import math
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

COMMANDS = [
    "run models/syngas_quench.eqs",
    "run models/wilson_air.eqs",
    "run examples/cooling_ball.eqs --plot {folder}/ball.png",
    "run examples/heat_pump.eqs",
    "sweep models/syngas_quench.eqs --vary F=0.05:0.2:30",
]


def numbers(program: str, arguments: list[str]) -> dict[tuple[int, str], float]:
    done = subprocess.run([program, *arguments, "--format", "json"], stdout=subprocess.PIPE, check=True, timeout=120)
    document = json.loads(done.stdout)
    rows = enumerate(document.get("rows", [document]))
    return {(k, name): value for k, row in rows for name, value in row["variables"].items() if "$" not in name}


def compare(program: str) -> None:
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            arguments = [word.format(folder=folder) for word in command.split()]
            newest, lowest = numbers("eqsolve", arguments), numbers(program, arguments)
        differing = [key for key in newest if not math.isclose(newest[key], lowest[key], rel_tol=1e-5, abs_tol=1e-9)]
        if differing or not newest:
            sys.exit(f"on the lowest versions, {command} differs in {differing[:5]}")
    print(f"the lowest versions agree in {len(COMMANDS)} commands")


if __name__ == "__main__":
    if sys.argv[1] == "pins":
        project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
        print("\n".join(requirement.replace(">=", "==") for requirement in project["dependencies"]))
    else:
        compare(sys.argv[2])
