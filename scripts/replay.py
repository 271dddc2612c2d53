#!/usr/bin/env python3
"""Replays a sheet of old results day by day, with priors learnt only from the days before.

    scripts/replay.py poolwise results.csv --first-day 30 --by site,age_band

The sheet needs a column `day` of whole numbers, and a column `result`. Each day is one campaign, in the
sheet's order and with the default settings. It prints the tests with the model, and with one rate for all.
"""

import argparse
import csv
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

Row = dict[str, str]


def write_sheet(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def run(program: str, *arguments: object) -> Any:
    command = [program, *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def replay_day(program: str, by: list[str], past: list[Row], today: list[Row], folder: Path) -> tuple[float, float]:
    history, sheet, truth, model = (folder / name for name in ["past.csv", "day.csv", "truth.txt", "model.toml"])
    write_sheet(history, past)
    run(program, "learn", history, *by, "--output", model, "--force")
    tubes = [{"id": f"S{number}", **row, "result": ""} for number, row in enumerate(today)]
    write_sheet(sheet, tubes)
    truth.write_text("".join(f"S{number}\n" for number, row in enumerate(today) if row["result"] == "positive"))
    one_rate = sum(row["result"] == "positive" for row in past) / len(past)
    learnt = run(program, "simulate", sheet, "--truth", truth, "--priors-from", model)
    plain = run(program, "simulate", sheet, "--truth", truth, "--default-prior", one_rate)
    return learnt["mean_tests"], plain["mean_tests"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("sheet", type=Path)
    parser.add_argument("--first-day", type=int, required=True)
    parser.add_argument("--days-learnt", type=int, default=28)
    parser.add_argument("--by")
    options = parser.parse_args()
    with options.sheet.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["result"] in ("positive", "negative")]
    by = ["--by", options.by] if options.by else []
    samples, with_the_model, with_one_rate = 0, 0.0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        for day in sorted({int(row["day"]) for row in rows if int(row["day"]) >= options.first_day}):
            past = [row for row in rows if day - options.days_learnt <= int(row["day"]) < day]
            today = [row for row in rows if int(row["day"]) == day]
            learnt, plain = replay_day(options.program, by, past, today, Path(folder))
            samples += len(today)
            with_the_model += learnt
            with_one_rate += plain
    print(f"{samples} samples: {with_the_model:.0f} tests with the model, {with_one_rate:.0f} with one rate")


if __name__ == "__main__":
    main()
