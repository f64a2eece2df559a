"""Takes figures from the scorer, and holds them to their bounds."""

import re
import subprocess
import sys

from support.paths import HRTD, ROOT


def score_sets(data, *sets):
    command = [sys.executable, "-B", ROOT / "tests/accuracy/score.py", "--data", data, HRTD, *sets]
    done = subprocess.run(command, capture_output=True, text=True)
    figures = re.findall(r"^(\S.*?) +(-?\d+\.\d{3}|nan)  ", done.stdout, re.MULTILINE)
    assert figures and "Traceback" not in done.stderr, done.stderr
    return {name: float(value) for name, value in figures}


def out_of_bounds(figures, floors, ceilings):
    """The figures that miss a bound, by name. NaN misses any."""
    missed = [name for name, floor in floors.items() if not figures[name] >= floor]
    missed += [name for name, ceiling in ceilings.items() if not figures[name] <= ceiling]
    return {name: figures[name] for name in missed}
