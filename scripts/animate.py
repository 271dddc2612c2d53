#!/usr/bin/env python3
"""Plays a practice run with the real program in tmux, and draws it as the README's animation.

Usage: scripts/animate.py PROGRAM [FILE]
"""

import html
import itertools
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

COLUMNS, ROWS = 120, 32
CELL_WIDTH, CELL_HEIGHT, FONT_SIZE = 8.4, 16, 14
PATIENCE_SECONDS = 30
# With this seed the practice samples have two positives, which take all three rounds to find.
SEED = 4
SHADES = {"░": 0.25, "▒": 0.5, "▓": 0.75, "█": 1.0}


@dataclass(frozen=True)
class Palette:
    background: str
    foreground: str
    colours: tuple[str, ...]


DARK = Palette(
    "#1e1e1e",
    "#e0e0e0",
    ("#000000", "#f1665c", "#23c17b", "#e5c510", "#3b8eea", "#d670d6", "#29b8db", "#e5e5e5"),
)


@dataclass(frozen=True)
class Style:
    foreground: int | None = None
    background: int | None = None
    bold: bool = False
    dim: bool = False
    reverse: bool = False


def restyled(style: Style, parameters: str) -> Style:
    """Applies one escape sequence."""
    codes = [int(code or 0) for code in parameters.split(";")]
    while codes:
        code = codes.pop(0)
        if code in (38, 48):
            code, codes = code - 8 + codes[1] % 8, codes[2:]
        if code == 0:
            style = Style()
        elif code in (1, 2, 22):
            style = replace(style, bold=code == 1 or (style.bold and code == 2), dim=code == 2 or (style.dim and code == 1))
        elif code in (7, 27):
            style = replace(style, reverse=code == 7)
        elif 30 <= code <= 39:
            style = replace(style, foreground=None if code == 39 else code - 30)
        elif 40 <= code <= 49:
            style = replace(style, background=None if code == 49 else code - 40)
    return style


def runs_of(screen: str) -> Iterator[tuple[int, int, str, Style]]:
    """Each stretch of text in one style, with its row and column. A stretch of one shade stands alone."""
    style = Style()
    for row, line in enumerate(screen.split("\n")):
        column = 0
        for place, part in enumerate(re.split(r"\x1b\[([\d;]*)m", line)):
            if place % 2:
                style = restyled(style, part)
                continue
            for _, letters in itertools.groupby(part, lambda letter: SHADES.get(letter)):
                text = "".join(letters)
                yield row, column, text, style
                column += len(text)


def drawn(screen: str, palette: Palette) -> str:
    shapes = []
    for row, column, text, style in runs_of(screen):
        ink = palette.foreground if style.foreground is None else palette.colours[style.foreground]
        paper = None if style.background is None else palette.colours[style.background]
        if style.reverse:
            ink, paper = paper or palette.background, ink
        x, y, width = column * CELL_WIDTH, row * CELL_HEIGHT, len(text) * CELL_WIDTH
        box = f'x="{x:.1f}" y="{y}" width="{width:.1f}" height="{CELL_HEIGHT}"'
        opacity = 0.6 if style.dim else 1.0
        if paper:
            shapes.append(f'<rect {box} fill="{paper}"/>')
        if text[0] in SHADES:
            shapes.append(f'<rect {box} fill="{ink}" opacity="{opacity * SHADES[text[0]]:.2f}"/>')
        elif text.strip():
            look = ' font-weight="bold"' * style.bold + f' opacity="{opacity}"' * style.dim
            shapes.append(f'<text x="{x:.1f}" y="{y + 12}" textLength="{width:.1f}" fill="{ink}"{look}>{html.escape(text)}</text>')
    return "".join(shapes)


def picture(body: str, columns: int, rows: int, palette: Palette) -> str:
    width, height = round(columns * CELL_WIDTH) + 16, rows * CELL_HEIGHT + 16
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="-8 -8 {width} {height}" '
        f'font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="{FONT_SIZE}" shape-rendering="crispEdges">'
        "<style>text{white-space:pre}</style>"
        f'<rect x="-8" y="-8" width="{width}" height="{height}" rx="6" fill="{palette.background}"/>\n{body}</svg>\n'
    )


def animation(frames: list[tuple[str, float]]) -> str:
    """Each frame is a screen, and the seconds for which it stays. A viewer that cannot animate shows the middle one."""
    total = sum(seconds for _, seconds in frames)
    groups, start = [], 0.0
    for place, (screen, seconds) in enumerate(frames):
        times = f"0;{start / total:.4f};{(start + seconds) / total:.4f}"
        turn = (
            '<animate attributeName="display" values="none;inline;none" calcMode="discrete" '
            f'keyTimes="{times}" dur="{total:.1f}s" repeatCount="indefinite"/>'
        )
        display = "inline" if place == len(frames) // 2 else "none"
        groups.append(f'<g display="{display}">{turn}{drawn(screen, DARK)}</g>\n')
        start += seconds
    return picture("".join(groups), COLUMNS, ROWS, DARK)


class Terminal:
    def __init__(self, command: list[str], folder: str, columns: int, rows: int) -> None:
        self.socket = str(Path(folder, ".tmux"))
        self.tmux("new-session", "-d", "-x", str(columns), "-y", str(rows), "-c", folder, shlex.join(command))

    def tmux(self, *words: str) -> str:
        command = ["tmux", "-u", "-f", "/dev/null", "-S", self.socket, *words]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    def text(self) -> str:
        return self.tmux("capture-pane", "-p")

    def settled(self) -> str:
        """The screen with its colours, once it has stopped changing."""
        deadline, before = time.monotonic() + PATIENCE_SECONDS, ""
        while time.monotonic() < deadline:
            time.sleep(0.3)
            screen = self.tmux("capture-pane", "-p", "-e", "-N")
            if screen == before and "F1 help" in screen and "..." not in screen:
                return screen
            before = screen
        sys.exit(f"The screen did not settle:\n{self.text()}")

    def enter(self, line: str) -> str:
        self.tmux("send-keys", "-l", line)
        # Keys that come all at once would be taken for a scan.
        time.sleep(0.1)
        self.tmux("send-keys", "Enter")
        return self.settled()


def practice_run(terminal: Terminal) -> list[tuple[str, float]]:
    frames = [(terminal.settled(), 3.5)]
    terminal.enter("start")
    frames.append((terminal.enter("bench"), 2.5))
    while "Complete:" not in terminal.text():
        if answer := re.search(r"Type ([pn])\.", terminal.text()):
            frames.append((terminal.enter(answer[1]), 1.3))
        else:
            terminal.enter("next")
            frames.append((terminal.enter("bench"), 2.0))
    return [*frames, (terminal.enter("report"), 6.0)]


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    output = Path(sys.argv[2]) if len(sys.argv) == 3 else Path(__file__).parent.parent / "docs/images/practice.svg"
    command = [str(Path(sys.argv[1]).resolve()), "run", "--practice", "--seed", str(SEED), "--operator", "tech"]
    with tempfile.TemporaryDirectory() as folder:
        terminal = Terminal(command, folder, COLUMNS, ROWS)
        try:
            output.write_text(animation(practice_run(terminal)), encoding="utf-8")
        finally:
            terminal.tmux("kill-server")


if __name__ == "__main__":
    main()
