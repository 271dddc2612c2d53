#!/usr/bin/env python3
"""Builds one self-contained poolwise.exe on Debian, and plays campaigns with it under Wine.

    apt install rustc-web cargo-web rust-web-src gcc-mingw-w64-x86-64 wine wine64 tmux
    scripts/check_windows.py target/release/poolwise

Each step is done by the Windows or the Linux build in turn, on one database, and the Windows build is
killed at random moments. A twin campaign that only the Linux build touches says what each step must leave.
Then the terminal interface must show the same screens in both builds.
"""

import fcntl
import json
import os
import pty
import random
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGET = "x86_64-pc-windows-gnu"
BUILD = ROOT / "target" / "windows"
EXE = BUILD / TARGET / "release" / "poolwise.exe"
# Every Windows since 10 has these.
SYSTEM_LIBRARY = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|bcryptprimitives|combase|kernel32|msvcrt|ntdll|ole32|oleaut32"
    r"|secur32|shell32|user32|userenv|ws2_32)\.dll",
    re.IGNORECASE,
)
WINE_ENVIRONMENT = {**os.environ, "WINEPREFIX": str(BUILD / "wine"), "WINEDEBUG": "-all"}
SECONDS_FOR_A_SCREEN = 2
CONSOLE_VERDICTS = {
    0: "it follows escape sequences",
    1: "it refuses escape sequences",
    2: "it accepts escape sequences and then takes them for text",
}


def build() -> None:
    """Debian has no standard library for Windows, so that is built too."""
    environment = {
        **os.environ,
        "PATH": "/usr/bin:" + os.environ["PATH"],
        "RUSTC_BOOTSTRAP": "1",
        "CARGO_TARGET_DIR": str(BUILD),
    }
    command = ["/usr/bin/cargo", "build", "--locked", "--release", "-Zbuild-std", "--target", TARGET]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", EXE], text=True)
    needed = re.findall(r"DLL Name: (\S+)", headers)
    foreign = [name for name in needed if not SYSTEM_LIBRARY.fullmatch(name)]
    assert needed and not foreign, f"poolwise.exe needs {foreign}"
    print(f"Built {EXE.relative_to(ROOT)}: {EXE.stat().st_size / 1e6:.0f} MB, and needs only Windows' own libraries.")


def compile_for_wine(name: str, output: Path, *flags: str) -> None:
    source = ROOT / "scripts" / "wine" / name
    subprocess.run(["x86_64-w64-mingw32-gcc", source, "-o", output, *flags], check=True)


@dataclass
class Program:
    command: list[str]
    folder: Path

    def begin(self, arguments: str) -> subprocess.Popen[str]:
        return subprocess.Popen(
            self.command + arguments.split(),
            cwd=self.folder,
            env=WINE_ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def run(self, arguments: str) -> str:
        process = self.begin(arguments)
        printed, said = process.communicate()
        assert process.returncode == 0, f"{arguments}: {said}"
        return printed

    def json(self, arguments: str) -> Any:
        return json.loads(self.run(f"{arguments} --json"))

    def content(self, database: str) -> Any:
        """What a database holds, with nothing that depends on the clock."""
        if not (self.folder / database).exists():
            return None
        self.run(f"verify {database}")
        report = self.json(f"report {database}")
        pools = [(pool["samples"], pool["status"], pool["cts"]) for pool in report["pools"]]
        return pools, [sample["call"] for sample in report["samples"]], len(report["log"])


@dataclass
class Bench:
    linux: Program
    windows: Program
    dice: random.Random
    kills: int = 0

    def step(self, arguments: str, on_windows: bool) -> None:
        before = self.linux.content("day.db")
        self.linux.run(arguments.replace("day.db", "twin/day.db"))
        after = self.linux.content("twin/day.db")
        if on_windows:
            self.survive(arguments, before, after)
        else:
            self.linux.run(arguments)
        assert self.windows.content("day.db") == after, f"Windows reads something else after {arguments}"

    def survive(self, arguments: str, before: Any, after: Any) -> None:
        seconds = 0.02
        while True:
            process = self.windows.begin(arguments)
            time.sleep(seconds * self.dice.uniform(0.7, 1.0))
            process.kill()
            _, said = process.communicate()
            assert process.returncode <= 0, f"{arguments}: {said}"
            self.kills += process.returncode != 0
            # Either build must be able to recover from the other's crash.
            now = self.dice.choice([self.linux, self.windows]).content("day.db")
            if now == after:
                return
            assert now == before and "Saved" not in said, f"{arguments} was lost or half written"
            seconds *= 1.25


def is_positive(sample: str) -> bool:
    return sample.endswith(("17", "42"))


def play(bench: Bench, flags: str, begins_on_windows: bool) -> None:
    folder = bench.linux.folder
    (folder / "twin").mkdir()
    bench.windows.run("example clinic --output day.toml")
    on_windows = begins_on_windows
    bench.step(f"start day.toml --db day.db --seed 1 {flags}", on_windows)
    while not bench.linux.json("status day.db")["complete"]:
        bench.step("next day.db", on_windows)
        rows = ["pool,outcome,ct"]
        for pool in bench.linux.json("next day.db")["pools"]:
            rows.append(pool["id"] + (",positive,25" if any(map(is_positive, pool["samples"])) else ",negative,"))
        (folder / "results.csv").write_text("\r\n".join(rows))
        on_windows = not on_windows
        bench.step("record day.db --file results.csv", on_windows)
    status = bench.windows.json("status day.db")
    assert status["positives"] == [sample["id"] for sample in status["samples"] if is_positive(sample["id"])]
    for ending in ["html", "xlsx", "csv"]:
        bench.windows.run(f"report day.db --output report.{ending}")
    bench.windows.run("report day.db --output report.csv --force")
    bench.windows.run("release day.db --output release.csv")
    bench.windows.run("backup day.db copy.db")
    assert bench.linux.content("copy.db") == bench.linux.content("day.db")
    assert not list(folder.glob(".poolwise-*.tmp*")), "a draft was left behind"
    print(f"{status['strategy']}: {status['tests_used']} tests, every call right, {bench.kills} kills.")


def screens(program: Program) -> list[str]:
    """After each of some lines in practice. With TERM set, escape sequences would be taken for granted."""
    tmux = ["tmux", "-S", str(program.folder / f"tmux-{Path(program.command[0]).name}")]
    environment = {**WINE_ENVIRONMENT, "LC_ALL": "C.UTF-8", "POOLWISE_ASCII": "1"}
    command = ["env", "TERM=dumb", *program.command, "run", "--practice", "--seed", "4", "--operator", "tech"]
    subprocess.run([*tmux, "new", "-d", "-x", "80", "-y", "24", *command], env=environment, check=True)
    seen = []
    try:
        for line in ["", "start", "SPN-0003", "undo", "bench", "n", "p 24.5", "samples", "help"]:
            subprocess.run([*tmux, "send-keys", line, "Enter"], check=True)
            time.sleep(SECONDS_FOR_A_SCREEN)
            seen.append(subprocess.check_output([*tmux, "capture-pane", "-p"], encoding="utf-8"))
    finally:
        subprocess.run([*tmux, "kill-server"], check=False)
    return seen


def compare_screens(linux: Program, windows: Program) -> None:
    on_linux, on_windows = screens(linux), screens(windows)
    assert any("P002 positive (Ct 24.5)" in screen for screen in on_windows), on_windows
    for expected, screen in zip(on_linux, on_windows):
        assert screen == expected, f"Windows shows\n{screen}where Linux shows\n{expected}"
    print(f"{len(on_windows)} screens are the same in both builds.")


def console_verdict(folder: Path) -> str:
    probe = folder / "probe.exe"
    compile_for_wine("console_probe.c", probe)
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
    threading.Thread(target=os.read, args=(ours, 1 << 16), daemon=True).start()
    ended = subprocess.run(["wine", probe], stdin=theirs, stdout=theirs, stderr=theirs, env=WINE_ENVIRONMENT, check=False)
    return CONSOLE_VERDICTS[ended.returncode]


def main(linux_program: Path) -> None:
    build()
    programs = BUILD / "check"
    programs.mkdir(exist_ok=True)
    shutil.copy(EXE, programs)
    compile_for_wine("bcryptprimitives.c", programs / "bcryptprimitives.dll", "-shared", "-ladvapi32")
    subprocess.run(["wineboot", "--init"], env=WINE_ENVIRONMENT, check=True, stderr=subprocess.DEVNULL)
    # While one program runs, Wine's services stay up, and do not hold the pipes of each later one.
    keeper = subprocess.Popen(["wine", "cmd"], env=WINE_ENVIRONMENT, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    try:
        for seed, flags in enumerate(["", "--strategy overlap --pools-per-sample 4 --use-ct true"]):
            with tempfile.TemporaryDirectory() as name:
                linux = Program([str(linux_program)], Path(name))
                windows = Program(["wine", str(programs / EXE.name)], Path(name))
                play(Bench(linux, windows, random.Random(seed)), flags, begins_on_windows=seed == 0)
        with tempfile.TemporaryDirectory() as name:
            compare_screens(Program(linux.command, Path(name)), Program(windows.command, Path(name)))
        print(f"Wine's console: {console_verdict(programs)}.")
    finally:
        keeper.communicate(b"exit\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
