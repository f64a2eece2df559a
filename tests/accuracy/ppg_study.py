"""The PPG's methods on simulated patients and in real AF, and the default in an oximeter's few bits."""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import wfdbio

from support.paths import DATA, HRTD, ROOT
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


def coarse_sensitivity(data):
    """Se on ppg-vpb at 60 Hz, with each record's whole range in 7 bits."""
    with tempfile.TemporaryDirectory() as folder:
        for record in (header.with_suffix("") for header in (data / "ppg-vpb").glob("*.hea")):
            [counts] = [signal.counts for signal in wfdbio.read(record) if signal.name == "PLETH"]
            at = np.arange(0, len(counts) - 1, wfdbio.rate(record) / 60)
            wave = np.interp(at, np.arange(len(counts)), np.where(counts == wfdbio.INVALID, np.nan, counts))
            wave = np.round(127 * (wave - np.nanmin(wave)) / (np.nanmax(wave) - np.nanmin(wave)))
            signal = wfdbio.Signal("PLETH", "NU", 127, 0, np.nan_to_num(wave, nan=wfdbio.INVALID))
            wfdbio.write(Path(folder) / "ppg-vpb" / record.name, 60, [signal])
        shutil.copy(data / "ppg-vpb/labels.csv", Path(folder) / "ppg-vpb")
        command = [sys.executable, "-B", ROOT / "tests/accuracy/score.py", "--data", folder, HRTD, "ppg-vpb"]
        return float(subprocess.run(command, capture_output=True, text=True).stdout.split()[2])


def vpbs_a_minute_in_af(data, method):
    records = sorted((data / "af").glob("mimic_perform_af_*.hea"))
    return np.mean([len(vpbs_called(record, method)) for record in records]) / 20


def main():
    print("| Simulated: VPBs found, %; false ones a minute |", " | ".join(METHODS), "|")
    for scenario in SCENARIOS:
        figures = simulated(scenario, METHODS).values()
        cells = [("" if found is None else f"{found:.1f}; ") + f"{false:.2f}" for found, false in figures]
        print(f"| {scenario} |", " | ".join(cells), "|")
    if DATA.is_dir():
        print("| VPBs a minute in real AF |", " | ".join(f"{vpbs_a_minute_in_af(DATA, m):.1f}" for m in METHODS), "|")
        print(f"ppg-vpb Se at 60 Hz and 7 bits: {coarse_sensitivity(DATA):.1f}")


if __name__ == "__main__":
    main()
