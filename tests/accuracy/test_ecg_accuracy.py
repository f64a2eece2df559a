"""Floors just under the ECG's figures in docs/accuracy.md, and the annotation file by which others can check them."""

import subprocess
from collections import Counter

import numpy as np
import pytest
import wfdbio

from support.figures import out_of_bounds
from support.paths import HRTD

SAME_BEAT_S = 0.15


def simulate(folder, rate_hz, words):
    """The record, and the times and labels of its true beats."""
    record, truth = folder / "patient.hea", folder / "truth.csv"
    options = ["-o", record, "--truth", truth, "--duration", "300", "--rate", str(rate_hz)]
    subprocess.run([HRTD, "simulate", *options, *words.split()], check=True)
    rows = [line.split(",") for line in truth.read_text().splitlines()[1:]]
    return record, np.array([float(row[0]) for row in rows]), np.array([row[1] for row in rows])


def beats_of(events):
    beats = [e for e in events if e["type"] == "beat"]
    return np.array([e["t"] for e in beats]), np.array([e["label"] for e in beats])


def nearest(times_s, among_s):
    return np.abs(times_s[:, None] - among_s).argmin(1)


def confusion(true_s, truth, found_s, labels):
    """Counts by true and found label, with "-" where one side has no beat. The last second cannot be judged."""
    partner = nearest(true_s, found_s)
    met = np.abs(found_s[partner] - true_s) < SAME_BEAT_S
    pairs = np.char.add(truth, np.where(met, labels[partner], "-"))[true_s < true_s[-1] - 1]
    return Counter([*pairs, *("-" + label for label in np.delete(labels, partner[met]))])


@pytest.mark.parametrize(
    "rate_hz, words",
    [
        (125, "seed=1 vpb_per_min=6 apb_per_min=3"),
        (250, "seed=2 vpb_per_min=6 apb_per_min=3 heart_rate=52"),
        (1000, "seed=3 vpb_per_min=6 apb_per_min=3 heart_rate=110"),
        (250, "seed=4 episode=bigeminy@0"),
        (250, "seed=5 episode=af@0 episode=vt@150+10"),
        (360, "seed=6 vpb_per_min=6 episode=ecg.artefact@60+180:0.5"),
    ],
)
def test_simulated_beats_are_found_and_labelled(analyze, tmp_path, rate_hz, words):
    record, true_s, truth = simulate(tmp_path, rate_hz, words)
    pairs = confusion(true_s, truth, *beats_of(analyze("--use", "ecg", record)))
    assert sum(count for pair, count in pairs.items() if "-" in pair) <= 2, pairs
    assert pairs["VV"] >= max(20, 0.96 * sum(truth == "V") - 1), pairs
    assert pairs["NV"] + pairs["SV"] + pairs["-V"] <= 1, pairs
    assert pairs["SS"] >= 0.9 * sum(truth == "S") - 1, pairs


@pytest.mark.parametrize("rate_hz", [125, 250, 1000])
def test_simulated_intervals_are_right_to_a_quarter_millisecond(analyze, tmp_path, rate_hz):
    record, true_s, truth = simulate(tmp_path, rate_hz, "seed=7 vpb_per_min=3")
    found_s, _ = beats_of(analyze("--use", "ecg", record))
    errors_s = np.diff(found_s[nearest(true_s, found_s)] - true_s)[(truth[1:] == "N") & (truth[:-1] == "N")][:-2]
    assert np.sqrt(np.mean(errors_s**2)) < 0.00025


def test_the_annotation_file_holds_every_beat_with_its_label(analyze, tmp_path):
    record, _, _ = simulate(tmp_path, 360, "vpb_per_min=6 apb_per_min=3 episode=asystole@100+20")
    found_s, labels = beats_of(analyze("--use", "ecg", "--annotations", tmp_path / "patient.qrs", record))
    samples, codes = wfdbio.annotations(tmp_path / "patient.qrs")
    is_beat = np.isin(codes, list(wfdbio.BEAT_CLASS))
    assert {"N", "V", "S"} <= set(labels)
    assert [wfdbio.BEAT_CLASS[code] for code in codes[is_beat]] == list(labels)
    assert np.abs(samples[is_beat] - 360 * found_s).max() < 0.75


FLOORS = {
    "mitdb": {"QRS Se": 99.9, "QRS +P": 99.9, "VPB Se": 98.8, "VPB +P": 97.8},
    "svdb": {"QRS Se": 99.95, "QRS +P": 99.95, "VPB Se": 97.3, "VPB +P": 94},
    "noise": {"QRS Se": 99.9, "QRS +P": 99.5, "VPB Se": 98.5, "VPB +P": 98.5},
    "paced": {"QRS Se": 99.9},
    "turbulence": {"records covered, %": 92, "TS correlation": 0.99, "TO correlation": 0.98},
}
CEILINGS = {
    "paced beats called V, %": 0.2,
    "turbulence TS median error, ms/beat": 0.3,
    "turbulence TO median error, points": 0.145,
}


def test_the_recordings_that_were_fitted_on_score_no_worse(score):
    figures = score(*FLOORS)
    floors = {f"{folder} {name}": floor for folder, by_name in FLOORS.items() for name, floor in by_name.items()}
    assert not out_of_bounds(figures, floors, CEILINGS)
