"""Instructions that the PPG analyser takes for an hour, counted by callgrind."""

import re
import subprocess
import tempfile
from pathlib import Path

from support.paths import DATA, HRTD
from support.simulator import simulate

MOST_AN_HOUR = 600e6  # in all of `hrtd analyze`
# Each is a sample rate, a method and the simulator's words.
PATIENTS = {
    "sinus at 72, 2 VPBs a minute": (75, "default", "vpb_per_min=2"),
    "the same at 1 kHz": (1000, "default", "vpb_per_min=2"),
    "bigeminy": (75, "default", "episode=bigeminy@0 pulseless=0"),
    "AF at 130": (75, "default", "episode=af@0:130"),
    "constant motion": (75, "default", "episode=artefact@0"),
    "sinus, gil-2011": (75, "gil-2011", "vpb_per_min=2"),
    "sinus, gil-2013": (75, "gil-2013", "vpb_per_min=2"),
    "sinus, solosenko": (75, "solosenko", "vpb_per_min=2"),
}
# The analyser, less the later stages that it calls back.
ANALYSER = [f"--toggle-collect={name}" for name in ("ppg_feed", "on_pulse", "on_ppg_status")]


def instructions(folder, record, method, options):
    command = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={folder}/out", *options, HRTD, "analyze"]
    done = subprocess.run([*command, "--use", "ppg", "--method", method, record], capture_output=True, check=True)
    return int(re.search(rb"Collected : (\d+)", done.stderr)[1])


def measure(folder, name, record, method, hours):
    alone, whole = (instructions(folder, record, method, options) / hours for options in (ANALYSER, []))
    print(f"PPG, {name}: {alone / 1e6:.0f} M instructions an hour; all of analyze {whole / 1e6:.0f} M", flush=True)
    return whole


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        costs = []
        for patient, (rate_hz, chosen, words) in PATIENTS.items():
            hour = Path(scratch) / "hour.hea"
            simulate("-o", hour, "--duration", 3600, "--rate", rate_hz, "ppg=nonin-7", *words.split())
            costs.append(measure(scratch, patient, hour, chosen, 1))
        if (DATA / "long").is_dir():
            costs.append(measure(scratch, "the long record", DATA / "long/icu.hea", "default", 6))
    assert max(costs) <= MOST_AN_HOUR, "over the budget"
