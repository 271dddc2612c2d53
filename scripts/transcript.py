#!/usr/bin/env python3
"""Writes down all that one build of poolwise says in many seeded campaigns.

To show that a change keeps behaviour, run this with the build before it and the one after:

    scripts/transcript.py old/poolwise before && scripts/transcript.py new/poolwise after
    diff -r before after

Times, log hashes and campaigns' codes are blanked, since they depend on the clock.
"""

import argparse
import json
import random
import re
import sqlite3
import subprocess
import tempfile
from pathlib import Path
from typing import Any

STRATEGIES = [
    "auto", "individual", "dorfman", "hierarchical", "nested", "overlap",
    "max-entropy", "huffman", "shannon-fano", "coupon", "block",
]
ASSAYS = [
    "",
    "--sensitivity 0.9 --specificity 0.98",
    "--specificity 0.97",
    "--sensitivity 0.98 --sensitivity-by-pool-size 4:0.95,16:0.85",
]
LIMITS = [
    "--max-pool-size 6",
    "--max-pool-size none",
    "--max-rounds 2",
    "--max-rounds 4",
    "--max-rounds 7",
    "--max-rounds none",
    "--max-rounds 1 --confirm-positives false",
    "--max-rounds 1 --confirm-positives false --decoder likeliest --tests 30",
    "--pools-per-sample 3",
    "--max-aliquots 4",
    "--confirm-positives false",
    "--keep-apart-by ward",
    "--on-discordant accept",
    "--on-invalid individual",
    "--pre-partition true",
    "--skip-improbable true",
    "--min-sensitivity 0.8",
]
CLOCK = re.compile(r"\d{4}-\d\d-\d\d(?:</span>)?[T ]\d\d:\d\d:\d\d(Z| [+-]\d\d:\d\d)|\b[0-9a-f]{64}\b|\b(?:[A-Z][2-9]){2}\b")
# One test at a time, a campaign has a round for each test.
MOST_ROUNDS = 40


class Campaign:
    """One seeded campaign in a folder of its own."""

    def __init__(self, binary: Path, folder: Path, number: int) -> None:
        self.binary = binary
        self.folder = folder
        self.number = number
        self.random = random.Random(number)
        self.lines: list[str] = []
        self.priors = self.draw_priors()
        self.positives = {
            sample for sample, prior in self.priors.items() if self.random.random() < prior + 0.02
        }

    def draw_priors(self) -> dict[str, float]:
        size = self.random.choice([9, 40, 96, 150])
        shapes = [[0.02], [0.004, 0.004, 0.004, 0.03, 0.12], [0.01] * 12 + [0.45, 0.7]]
        shapes.append([self.random.uniform(0.0001, 0.06) for _ in range(size)])
        shapes.append([0.02] * 12 + [0.0, 1e-9, 1.0])
        shape = self.random.choice(shapes)
        return {f"S{index + 1}": self.random.choice(shape) for index in range(size)}

    def draw_flags(self) -> str:
        strategy = STRATEGIES[self.number % len(STRATEGIES)]
        assay = self.random.choice(["", *ASSAYS])
        words = " ".join(self.random.sample(LIMITS, self.random.randrange(4))).split()
        once_each = dict(zip(words[::2], words[1::2]))
        limits = " ".join(f"{flag} {value}" for flag, value in once_each.items())
        return f"--strategy {strategy} --seed {self.number} {assay} {limits}"

    def run(self, command: str) -> str:
        arguments = [str(self.binary), *command.split(), "--operator", "tech"]
        done = subprocess.run(arguments, cwd=self.folder, capture_output=True, text=True, check=False)
        self.lines += [f"$ {command}", done.stdout, done.stderr, f"exit {done.returncode}"]
        return done.stdout

    def outcome(self, pool: dict[str, Any], has_troubles: bool) -> str:
        if has_troubles and self.random.random() < 0.08:
            return self.random.choice(["positive", "negative", "invalid", "inconclusive"])
        return "positive" if self.positives & set(pool["samples"]) else "negative"

    def mishap(self, pools: list[dict[str, Any]]) -> None:
        pool = self.random.choice(pools)
        first, second = self.random.sample(sorted(self.priors), 2)
        commands = [
            f"withdraw day.db {first} --reason spilled",
            f"add-pool day.db {first} {second}",
            f"add-pool day.db {first}",
            f"add-sample day.db L{len(self.lines)} --prior 0.03",
            f"cancel day.db {pool['id']} --reason unused",
            f"void day.db --plate {pool['plate']} --reason control",
            f"correct day.db {pool['id']}=positive --reason slip",
            f"correct day.db {pool['id']}=negative --reason slip",
            f"set day.db strategy={self.random.choice(STRATEGIES)}",
            "undo day.db",
        ]
        self.run(self.random.choice(commands))

    def play_rounds(self) -> None:
        has_troubles = self.random.random() < 0.6
        for _ in range(MOST_ROUNDS):
            pools = json.loads(self.run("next day.db --json"))["pools"]
            if not pools:
                return
            if has_troubles and self.random.random() < 0.3:
                self.mishap(pools)
            results = [f"{pool['id']}={self.outcome(pool, has_troubles)}" for pool in pools]
            self.run(f"record day.db {' '.join(results)}")
            self.run("status day.db --json")
            if has_troubles and self.random.random() < 0.3:
                self.mishap(pools)

    def transcript(self) -> str:
        rows = [
            f"{sample},{prior},W{index % 3}\n"
            for index, (sample, prior) in enumerate(self.priors.items())
        ]
        (self.folder / "day.csv").write_text("id,prior,ward\n" + "".join(rows))
        flags = self.draw_flags()
        self.run(f"plan day.csv {flags} --json {'--only' if self.number % 7 else ''}")
        self.run(f"plan day.csv {flags} --only")
        self.run(f"simulate day.csv {flags} --trials 20 --json")
        self.run(f"start day.csv {flags}")
        if (self.folder / "day.db").exists():
            self.play_rounds()
            for form in ["text", "csv", "json", "html"]:
                self.run(f"report day.db --format {form}")
            database = sqlite3.connect(self.folder / "day.db")
            self.lines += [event for (event,) in database.execute("SELECT event FROM log")]
            database.close()
        return CLOCK.sub("-", "\n".join(self.lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--campaigns", type=int, default=440)
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    for number in range(arguments.campaigns):
        with tempfile.TemporaryDirectory() as folder:
            campaign = Campaign(arguments.binary.resolve(), Path(folder), number)
            (arguments.output / f"{number:04}.txt").write_text(campaign.transcript())


if __name__ == "__main__":
    main()
