"""Instructions that turbulence, AF and the indices take for an hour of one source, counted by callgrind."""

import re
import subprocess
import tempfile
from pathlib import Path

from rhythm_study import simulate
from support.paths import HRTD

PATIENTS = {"sinus, 1 VPB a minute": ["vpb_per_min=1"], "AF at 110": ["episode=af@0:110"]}
STAGE = ["rhythm_beat", "rhythm_progress", "rhythm_advance", "rhythm_ppg_samples"]


def instructions(record, source, functions):
    toggles = [f"--toggle-collect={name}" for name in functions]
    command = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={record}.out", *toggles, HRTD, "analyze"]
    done = subprocess.run([*command, "--use", source, record], capture_output=True, text=True, check=True)
    return int(re.search(r"Collected : (\d+)", done.stderr)[1])


with tempfile.TemporaryDirectory() as folder:
    for name, words in PATIENTS.items():
        record = simulate(Path(folder) / "hour", 3600, 125, *words)
        for source in ("ecg", "ppg"):
            hour, minute = instructions(record, source, STAGE), instructions(record, source, ["rhythm_indices"]) / 60
            print(f"rhythm, {name}, {source}: {hour / 1e6:.1f} M instructions an hour;"
                  f" {minute / 1e3:.0f} k for a minute's indices")
