"""Measures AF detection, the force-interval relations and the age fit, for rhythm_tables.py and the floors."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from motion import with_motion
from rhythm.af_series import mitdb_truth
from rhythm.recordings import records
from support.paths import DATA, HRTD

SCORED_FROM_S = 120
MOTIONS = ((0.4, 1), (0.6, 1), (0.8, 1), (1, 1), (1, 0.3), (3, 0.6))  # strength, and share of the time


def analyze(*arguments, beats=False):
    """Parses only what is needed, which saves most of the time."""
    skipped = ('{"type":"numbers"',) if beats else ('{"type":"numbers"', '{"type":"beat"')
    printed = subprocess.check_output([HRTD, "analyze", "--events", *map(str, arguments)], text=True)
    return [json.loads(line) for line in printed.splitlines() if not line.startswith(skipped)]


def simulate(record, duration_s, rate_hz, *words, **scenario):
    words = [*words, *(f"{key}={value:g}" for key, value in scenario.items())]
    flags = ["--output", f"{record}.hea", "--duration", str(duration_s), "--rate", str(rate_hz)]
    subprocess.run([HRTD, "simulate", *flags, *words], check=True, capture_output=True)
    return record.with_suffix(".hea")


def af_delays_s(patients):
    """For each source, how long after a simulated episode's start and end it says so."""
    delays = {"ecg": [], "ppg": []}
    with tempfile.TemporaryDirectory() as folder:
        for seed, rate_bpm in enumerate(np.linspace(70, 140, patients), 1):
            events = analyze(simulate(Path(folder) / "af", 420, 125, f"episode=af@120+180:{rate_bpm:.0f}", seed=seed))
            for source, found in delays.items():
                changes = [e for e in events if e["type"] == "rhythm" and e["source"] == source]
                assert [e["rhythm"] for e in changes] == ["sinus", "af", "sinus"], (seed, changes)
                found.append((changes[1]["t"] - 120, changes[2]["t"] - 300))
    return {source: np.array(found) for source, found in delays.items()}


def called_af(events, seconds):
    changes = [e for e in events if e["type"] == "rhythm"]
    in_af = np.array([False] + [e["rhythm"] == "af" for e in changes])
    return in_af[np.searchsorted([e["t"] for e in changes], seconds)]


def mitdb_af():
    seconds = np.arange(SCORED_FROM_S, 1800)
    truth = np.concatenate([mitdb_truth(record, seconds) for record in records(DATA / "mitdb")])
    called = np.concatenate([called_af(analyze(f"{record}.hea"), seconds) for record in records(DATA / "mitdb")])
    return {"Se": 100 * called[truth == 1].mean(), "Sp": 100 - 100 * called[truth == 0].mean()}


def motion_as_af(strength, share):
    """The % of the time in which patients without AF are said to have it."""
    with tempfile.TemporaryDirectory() as folder:
        calls = [
            called_af(analyze(with_motion(record, Path(folder) / "moving", strength, share, seed)), np.arange(1200))
            for seed, record in enumerate(r for r in records(DATA / "af") if "non_af" in r.name)
        ]
    return 100 * np.mean(calls)


def force_interval():
    rows = [
        ("non_af" not in record.name, e["r_pre"], e["r_pre_pre"])
        for record in records(DATA / "af")
        for e in analyze("--use", "ppg", f"{record}.hea")
        if e["type"] == "indices" and e["t"] >= 300 and e["r_pre"] is not None
    ]
    in_af, r_pre, r_pre_pre = np.array(rows).T
    figures = {"segments in AF": in_af.sum(), "segments without": len(rows) - in_af.sum()}
    for name, r, sign in (("r_pre", r_pre, -1), ("r_pre_pre", r_pre_pre, 1)):
        figures |= {f"{name} in AF": r[in_af == 1].mean(), f"{name} without": r[in_af == 0].mean()}
        figures[f"{name} area"] = roc_auc_score(in_af, sign * r)
    return figures


def age_fit():
    printed = subprocess.check_output([HRTD, "age", DATA / "age/labels.csv"], text=True)
    [row] = [line.split()[1:5] for line in printed.splitlines() if line.startswith("ttw_ms")]
    figures = dict(zip(("people", "r", "error", "guessing"), map(float, row)))
    return figures | {"gives an age": "no age is given" not in printed}
