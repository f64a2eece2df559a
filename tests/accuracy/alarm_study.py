"""The alarm figures of docs/accuracy.md that score.py does not give.

usage: alarm_study.py [-v], through `make accuracy-alarm`
"""

import csv
import dataclasses
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import wfdbio

from support.paths import DATA, HRTD

MET_BY = {
    "asystole": {"asystole"},
    "extreme-brady": {"extreme-brady", "asystole"},
    "extreme-tachy": {"extreme-tachy", "vt", "vf"},
    "vt": {"vt", "vf"},
    "vf": {"vt", "vf"},
}
JUDGED_FROM_S = 45
ARREST_AT_S, ARREST_FOR_S = 100, 60
SIGNALS = {"all": (), "ECG alone": ("--use", "ecg"), "first lead alone": ("--use", "ecg", "--ecg", "1")}


def analyze(*arguments):
    """The alert events, and the recording's length in seconds."""
    done = subprocess.run([HRTD, "analyze", "--events", *arguments], capture_output=True, text=True, check=True)
    lines = done.stdout.splitlines()
    return [json.loads(line) for line in lines if line.startswith('{"type":"alert"')], json.loads(lines[-1])["t"]


def labels(folder):
    return list(csv.DictReader((DATA / folder / "labels.csv").read_text().splitlines()))


def challenge(*flags):
    """Counts by (kind, whether the ward's alarm was true, whether ours agreed), as score.py judges them."""
    counts = Counter()
    for row in labels("alarms"):
        alerts, _ = analyze(*flags, DATA / "alarms" / f"{row['record']}.hea")
        latest = {alert["id"]: alert for alert in alerts}.values()
        active = {a["kind"] for a in latest if a["cleared"] is None or a["cleared"] >= JUDGED_FROM_S}
        counts[row["kind"], row["true_alarm"] == "1", bool(active & MET_BY[row["kind"]])] += 1
    return counts


def high_alerts(records, *flags):
    """(record, alert) for each alert that reached high priority, and the hours watched."""
    found, hours = [], 0
    for record in records:
        alerts, length_s = analyze(*flags, record)
        first = {alert["id"]: alert for alert in reversed(alerts) if alert["priority"] == "high"}
        found += [(record.stem, alert) for _, alert in sorted(first.items())]
        hours += length_s / 3600
    return found, hours


def quiet_patients():
    """The ICU recordings without a known grave rhythm, and how each is read."""
    not_af = [DATA / "af" / f"{row['record']}.hea" for row in labels("af") if row["af"] == "0"]
    return {
        "af set without AF": high_alerts(not_af),
        "the same, ECG alone": high_alerts(not_af, "--use", "ecg"),
        "the same, PPG alone": high_alerts(not_af, "--use", "ppg"),
        "long record, PPG": high_alerts(sorted((DATA / "long").glob("*.hea"))),
    }


def stopped(signal, rate_hz, random):
    """From ARREST_AT_S on, only noise: 10 uV in an ECG, and in a PPG 1% of the pulse with a breathing wander."""
    start, length = int(ARREST_AT_S * rate_hz), int(ARREST_FOR_S * rate_hz)
    before = signal.counts[start - int(10 * rate_hz) : start]
    rest = 0.01 * random.standard_normal(length)
    if signal.name == "PLETH":
        rest += 0.15 * np.sin(2 * np.pi * 0.27 * np.arange(length) / rate_hz)
    size = np.ptp(np.percentile(before, [5, 95])) if signal.name == "PLETH" else signal.gain
    counts = np.r_[signal.counts[:start], np.clip(np.median(before) + size * rest, -32767, 32767).round()]
    return dataclasses.replace(signal, counts=counts)


def spliced_arrests(folders, ecg_stops, ppg_stops, kind):
    """Seconds from the stop to a high-priority alert of this kind in each record, or NaN."""
    delays_s, random = [], np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as scratch:
        spliced = Path(scratch) / "spliced"
        for header in sorted(path for folder in folders for path in (DATA / folder).glob("*.hea")):
            rate_hz = wfdbio.rate(header.with_suffix(""))
            frames = int(ARREST_AT_S * rate_hz) + int(ARREST_FOR_S * rate_hz)
            signals = [
                stopped(signal, rate_hz, random)
                if (ppg_stops if signal.name == "PLETH" else ecg_stops)
                else dataclasses.replace(signal, counts=signal.counts[:frames])
                for signal in wfdbio.read(header.with_suffix(""))
            ]
            wfdbio.write(spliced, rate_hz, signals)
            alerts = [a for a in analyze(f"{spliced}.hea")[0] if a["kind"] == kind and a["priority"] == "high"]
            delays_s.append(next((a["t"] - ARREST_AT_S for a in alerts if a["t"] > ARREST_AT_S), np.nan))
    return np.array(delays_s)


def main():
    for name, flags in SIGNALS.items():
        counts = challenge(*flags)
        print(f"Challenge alarms, {name}: true raised, false avoided")
        for kind in [*MET_BY, None]:
            hit, missed, avoided, false = (
                sum(n for key, n in counts.items() if kind in (None, key[0]) and key[1:] == outcome)
                for outcome in ((True, True), (True, False), (False, False), (False, True))
            )
            print(f"  {kind or 'all':14} {hit} of {hit + missed}, {avoided} of {avoided + false}")
        print(f"  score {100 * (hit + avoided) / (hit + avoided + false + 5 * missed):.1f}")
    for name, (found, hours) in quiet_patients().items():
        print(f"{name}: {len(found)} high-priority alerts in {hours:.1f} h")
        for record, alert in found if "-v" in sys.argv else ():
            print(f"  {record} at {alert['t']:.0f} s, {alert['kind']}: {alert['reason']}")
    for name, *case in (
        ("both stop", True, True, "asystole"),
        ("the pulse stops", False, True, "pulse-lost"),
        ("the ECG stops", True, False, "asystole"),
    ):
        delays_s = spliced_arrests(("af", "ppg-vpb"), *case)
        raised_s = delays_s[~np.isnan(delays_s)]
        print(f"{name}: {case[-1]} in {len(raised_s)} of {len(delays_s)}, after {np.percentile(raised_s, [50, 100])} s")


if __name__ == "__main__":
    main()
