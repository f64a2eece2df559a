"""Instructions for `hrtd analyze --use ecg`, whole process, counted by callgrind."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from support.paths import DATA, HRTD

# What OSEA's detector takes for one lead of these two records.
BUDGET, RECORDS = 562e6, ("119", "208")


def instructions(record, folder):
    command = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={folder}/profile", HRTD, "analyze"]
    done = subprocess.run([*command, "--use", "ecg", record], capture_output=True, text=True, check=True)
    return int(re.search(r"Collected : (\d+)", done.stderr)[1])


def simulated_hour(folder):
    record = Path(folder) / "hour.hea"
    subprocess.run([HRTD, "simulate", "-o", record, "--duration", "3600", "--rate", "250", "vpb_per_min=3"], check=True)
    print(f"ECG, a simulated hour at 250 Hz: {instructions(record, folder) / 1e6:.0f} M instructions")


def real_records(folder):
    if not (DATA / "mitdb").is_dir():
        print(f"ECG, records 119 and 208: skipped, as the real recordings are not in {DATA}")
        return
    counts = {name: instructions(DATA / f"mitdb/{name}.hea", folder) for name in RECORDS}
    each = " + ".join(f"{count / 1e6:.0f} ({name})" for name, count in counts.items())
    print(f"ECG, both leads: {each} = {sum(counts.values()) / 1e6:.0f} M instructions, of {BUDGET / 1e6:.0f} M allowed")
    if sum(counts.values()) > BUDGET:
        sys.exit("ECG: over the budget")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        simulated_hour(scratch)
        real_records(scratch)
