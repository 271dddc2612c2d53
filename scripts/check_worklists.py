#!/usr/bin/env python3
"""Checks real worklists with other people's readers. It needs Python 3.11, and installs them itself.

    scripts/check_worklists.py target/release/poolwise

dioscuri parses each Tecan list, and its positions must equal those of robotools. opentrons_simulate runs
the protocol for each robot, and the transfers in its log must rebuild exactly the pools that were issued.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import venv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

# Two environments, since robotools needs numpy 2 and opentrons refuses it.
CHECKERS = Path(__file__).resolve().parent.parent / "target" / "worklist-checkers"
TECAN = CHECKERS / "tecan"
OPENTRONS = CHECKERS / "opentrons"
ROWS = "ABCDEFGHIJKLMNOP"
AWKWARD_NAMES = ["-80 box 3", "it's \"R\" \\ 2", "{x} '' #"]

# For each plate and well, the microlitres from each rack and position.
Pools = dict[tuple[str, str], dict[tuple[str, str], float]]


@dataclass
class Case:
    racks: int
    rows: int
    columns: int
    microlitres: float
    flags: str


def start(program: str, case: Case, folder: Path) -> Pools:
    """Issues a first round in day.db, and returns its pools."""
    places = {}
    for rack, name in enumerate((AWKWARD_NAMES + [f"R{number}" for number in range(case.racks)])[: case.racks]):
        for column in range(case.columns):
            for row in range(case.rows):
                places[f"S{rack}-{column}-{row}"] = (name, f"{ROWS[row]}{column + 1}")
    with (folder / "day.csv").open("w", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(["id", "prior", "rack", "position"])
        for number, (sample, place) in enumerate(places.items()):
            sheet.writerow([sample, 0.01 + number % 7 / 50, *place])
    flags = f"--rack-format {case.rows}x{case.columns} --pool-volume-ul {case.microlitres} {case.flags}"
    output(program, "start", folder / "day.csv", *flags.split())
    pools: Pools = {}
    for pool in json.loads(output(program, "next", folder / "day.db", "--json"))["pools"]:
        each = case.microlitres / len(pool["samples"])
        pools[f"Plate{pool['plate']}", pool["well"]] = {places[sample]: each for sample in pool["samples"]}
    return pools


def output(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed: {done.stderr}")
    return done.stdout


def compare(what: str, made: Pools, issued: Pools) -> None:
    if {well: set(tubes) for well, tubes in made.items()} != {well: set(tubes) for well, tubes in issued.items()}:
        sys.exit(f"{what}: its pools are not those that were issued")
    for well, tubes in issued.items():
        if any(abs(made[well][tube] - microlitres) > 0.03 for tube, microlitres in tubes.items()):
            sys.exit(f"{what}: a volume in {well} is wrong")
    print(f"{what}: {len(issued)} pools of {sum(map(len, issued.values()))} transfers agree")


def check_tecan(program: str, case: Case, folder: Path) -> None:
    import dioscuri  # type: ignore[import-not-found]
    import robotools  # type: ignore[import-not-found]
    from robotools.evotools.utils import get_well_position  # type: ignore[import-not-found]

    def wells_by_position(rows: int, columns: int) -> dict[int, str]:
        labware = robotools.Labware("any", rows, columns, min_volume=0, max_volume=1)
        return {get_well_position(labware, well): f"{well[0]}{int(well[1:])}" for well in labware.wells.flatten()}

    issued = start(program, case, folder)
    output(program, "worklist", folder / "day.db", "--format", "gwl", "--output", folder / "day.gwl")
    records = dioscuri.read_gwl(str(folder / "day.gwl")).records
    rack, plate = wells_by_position(case.rows, case.columns), wells_by_position(8, 12)
    made: Pools = defaultdict(lambda: defaultdict(float))
    for source, destination in zip(records[0::3], records[1::3], strict=True):
        tube = (source.rack_label, rack[int(source.position)])
        made[destination.rack_label, plate[int(destination.position)]][tube] += float(source.volume)
    compare(f"Tecan, {case.rows}x{case.columns} racks", made, issued)


def check_opentrons(program: str, case: Case, folder: Path) -> None:
    issued = start(program, case, folder)
    output(program, "worklist", folder / "day.db", "--format", "opentrons", "--output", folder / "day.py")
    log = output(OPENTRONS / "bin" / "opentrons_simulate", folder / "day.py")
    made: Pools = defaultdict(lambda: defaultdict(float))
    is_fresh, tube = False, ("", "")
    for line in map(str.strip, log.splitlines()):
        stroke = re.match(r"(Aspirating|Dispensing) ([\d.]+) uL (?:from|into) (\w+) of (.*) on (?:slot )?\w+ at", line)
        if line.startswith("Picking up tip"):
            is_fresh = True
        elif stroke and stroke[1] == "Aspirating":
            if not is_fresh:
                sys.exit(f"a used tip goes into a tube: {line}")
            # A label on the robot's screen has no braces.
            is_fresh, tube = False, (stroke[4].replace("(", "{").replace(")", "}"), stroke[3])
        elif stroke:
            made[stroke[4], stroke[3]][tube] += float(stroke[2])
    robot = "Flex" if "Flex" in case.flags else "OT-2"
    compare(f"{robot}, {case.racks} racks, {log.count('Pausing')} pauses", made, issued)


def check_wrong_labware(program: str, case: Case, folder: Path) -> None:
    start(program, case, folder)
    output(program, "worklist", folder / "day.db", "--format", "opentrons", "--output", folder / "day.py")
    analysis = subprocess.run([OPENTRONS / "bin" / "opentrons_simulate", folder / "day.py"], capture_output=True, text=True, check=False)
    if analysis.returncode == 0 or "are needed. Name other labware" not in analysis.stderr:
        sys.exit(f"labware of another shape was accepted: {case.flags}")
    print("labware of another shape stops the analysis")


def install(environment: Path, *packages: str) -> Path:
    python = environment / "bin" / "python"
    if not python.exists():
        venv.create(environment, with_pip=True)
    output(python, "-m", "pip", "install", *packages)
    return python


def enter_the_environment() -> None:
    if Path(sys.prefix).resolve() == TECAN.resolve():
        return
    install(OPENTRONS, "opentrons==8.8.2")
    python = install(TECAN, "dioscuri==0.2.2", "robotools==1.16.0", "numpy>=2")
    os.execv(python, [str(python), *sys.argv])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    program = parser.parse_args().program
    enter_the_environment()
    plates = "--plate-labware nest_96_wellplate_2ml_deep"
    tubes = f"--rack-labware opentrons_24_tuberack_nest_1.5ml_snapcap {plates}"
    for check, case in [
        (check_tecan, Case(3, 8, 12, 200, "")),
        (check_tecan, Case(3, 6, 8, 900, "--max-transfer-ul 100 --pool-by array")),
        (check_tecan, Case(9, 4, 6, 200, "--pool-by stack")),
        (check_tecan, Case(2, 16, 24, 200, "")),
        (check_opentrons, Case(18, 4, 6, 500, f"--max-pool-size 4 {tubes}")),
        (check_opentrons, Case(18, 4, 6, 500, f"--max-pool-size 4 --robot Flex {tubes}")),
        (check_opentrons, Case(1, 8, 12, 400, f"--pool-by array --rack-labware nest_96_wellplate_2ml_deep {plates}")),
        (check_wrong_labware, Case(2, 4, 6, 400, f"--rack-labware nest_96_wellplate_2ml_deep {plates}")),
        (check_wrong_labware, Case(2, 4, 6, 400, f"--plate-format 384 {tubes}")),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            check(program, case, Path(folder))


if __name__ == "__main__":
    main()
