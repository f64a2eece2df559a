"""The PPG's methods on simulated patients and in real AF."""

import csv
import json
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from support.paths import DATA, HRTD
from support.simulator import simulate

METHODS = ["default", "gil-2011", "gil-2013", "solosenko"]
RATES_BPM = [52, 64, 76, 88, 100, 112]
MINUTES = 6
SCENARIOS = {
    "lone VPBs": "vpb_per_min=4",
    "bigeminy": "episode=bigeminy@30 pulseless=0",
    "trigeminy": "episode=trigeminy@30",
    "atrial beats": "apb_per_min=4",
    "AF": "episode=af@0:{rate}",
    "motion": "episode=artefact@30+60 episode=artefact@120+60:0.3 episode=artefact@240+60:3",
    "strong breathing": "hrv=60",
}
# A VPB's pulse, or the estimate for one without, comes this long after its R peak.
LAG_S = (0.05, 0.55)


def vpbs_called(record, method):
    command = [HRTD, "analyze", "--events", "--use", "ppg", "--method", method, record]
    events = map(json.loads, subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines())
    return np.array([event["t"] for event in events if event["type"] == "beat" and event["label"] == "V"])


def simulated(scenario, methods):
    """For each method, the share of VPBs found in percent, and the false ones a minute. At 60 Hz and 7 bits."""
    counts = {method: Counter() for method in methods}
    with tempfile.TemporaryDirectory() as folder:
        record, truth = Path(folder) / "patient.hea", Path(folder) / "truth.csv"
        for seed, rate in enumerate(RATES_BPM, 1):
            simulate("-o", record, "-t", truth, "--duration", 60 * MINUTES, "--rate", 60, "--bits", 7, "ppg=contec-v7",
                     f"seed={seed}", f"heart_rate={rate}", *SCENARIOS[scenario].format(rate=rate + 10).split())
            beats = csv.DictReader(truth.read_text().splitlines())
            true_s = np.array([float(beat["time_s"]) for beat in beats if beat["label"] == "V"])
            for method in methods:
                called_s = vpbs_called(record, method)
                found = np.sum(np.diff([np.searchsorted(called_s, true_s + lag_s) for lag_s in LAG_S], axis=0) > 0)
                counts[method].update(true=len(true_s), found=found, false=len(called_s) - found)
    return {
        method: (100 * n["found"] / n["true"] if n["true"] else None, n["false"] / MINUTES / len(RATES_BPM))
        for method, n in counts.items()
    }


def vpbs_a_minute_in_af(data, method):
    records = sorted((data / "af").glob("mimic_perform_af_*.hea"))
    return np.mean([len(vpbs_called(record, method)) for record in records]) / 20


def main():
    print("| Simulated: VPBs found, %; false ones a minute |", " | ".join(METHODS), "|")
    for scenario in SCENARIOS:
        figures = simulated(scenario, METHODS).values()
        cells = [("" if found is None else f"{found:.1f}; ") + f"{false:.2f}" for found, false in figures]
        print(f"| {scenario} |", " | ".join(cells), "|")
    print("| VPBs a minute in real AF |", " | ".join(f"{vpbs_a_minute_in_af(DATA, m):.1f}" for m in METHODS), "|")


if __name__ == "__main__":
    main()
