"""Scores every method on patients that none of the PPG's models was fitted to.

usage: cross_validate.py DATA FOLDS
FOLDS/0/hrtd and so on are the whole program, each linked with the tables that were fitted without one fold. The scorer
is given a script that hands each record to the program that has not seen it.
"""

import os
import subprocess
import sys
from pathlib import Path

from ppg.recording import fold_of

ACCURACY = Path(__file__).resolve().parents[2] / "tests/accuracy"
PUBLISHED_SETS = ["paired", "ppg-vpb", "ppg-strips", "long"]
SETS = {
    "default": [*PUBLISHED_SETS, "taught", "pulses", "af"],
    "gil-2011": PUBLISHED_SETS,
    "gil-2013": PUBLISHED_SETS,
    "solosenko": PUBLISHED_SETS,
}


def write_chooser(data: Path, folds: Path, method: str) -> Path:
    records = sorted({header.stem for header in data.glob("*/*.hea")})
    lines = ["#!/bin/sh", "for record; do :; done", 'case "${record##*/}" in']
    lines += [f"'{record}.hea') fold={fold_of(record)};;" for record in records]
    lines += ["esac", "shift", f'exec "${{0%/*}}/$fold/hrtd" analyze --method {method} "$@"']
    chooser = folds.resolve() / method
    chooser.write_text("\n".join(lines) + "\n")
    chooser.chmod(0o755)
    return chooser


def main(data: Path, folds: Path) -> None:
    for method, sets in SETS.items():
        print(f"\n{method}", flush=True)
        command = [sys.executable, "-B", ACCURACY / "score.py", "--data", data, write_chooser(data, folds, method)]
        scored = subprocess.run([*map(str, command), *sets], stderr=subprocess.PIPE, text=True)
        if scored.stderr:  # Its exit status also fails for a figure that is short, which is no error here.
            sys.exit(scored.stderr)
    print("\ndefault, through other oximeters", flush=True)
    environment = os.environ | {"HRTD": str(folds.resolve() / "default"), "HRTD_DATA": str(data.resolve())}
    subprocess.run([sys.executable, "-B", ACCURACY / "ppg_filters.py"], env=environment, check=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
