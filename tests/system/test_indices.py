"""The research indices from `hrtd analyze`, against numpy and scipy."""

import itertools
import subprocess

import numpy as np
import pytest
import wfdbio
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, stats
from scipy.interpolate import CubicSpline
from scipy.spatial.distance import cdist

from support.made_up import last, pulse_shape, write_beat_list, write_ppg
from support.paths import HRTD


def wandering_ms(rng, count):
    return np.round(850 + signal.lfilter([25], [1, -0.8], rng.normal(size=count)), 1)


def recurrence(intervals):
    vectors = sliding_window_view(intervals, 10)
    plot = cdist(vectors, vectors) <= np.sqrt(10) * intervals.std(ddof=1)
    diagonals = (np.diagonal(plot, k) for k in range(1, len(plot)))
    lines = np.array([len(list(run)) for diagonal in diagonals for on, run in itertools.groupby(diagonal) if on])
    return {
        "rec": 100 * plot.mean(),
        "det": 100 * lines[lines > 1].sum() / lines.sum(),
        "lmax": lines.max(),
        "entropy": stats.entropy(np.bincount(lines[lines > 1])),
    }


@pytest.mark.sanitized
@pytest.mark.parametrize("seed", range(3))
def test_variability_and_recurrence_use_normal_intervals(analyze, tmp_path, seed):
    rng = np.random.default_rng(seed)
    intervals = wandering_ms(rng, 600)
    labels = rng.choice(list("NVSQ"), 600, p=[0.94, 0.02, 0.02, 0.02])
    intervals[labels != "N"] = 500
    got = last(analyze(write_beat_list(tmp_path / "beats.csv", intervals, labels)), "indices")

    age_s = got["t"] - np.cumsum(intervals) / 1000
    normal = np.where((labels == "N") & (np.roll(labels, 1) == "N"), intervals, np.nan)
    recent, latest = normal[age_s < 300], normal[(age_s < 120) & ~np.isnan(normal)]
    steps = np.diff(recent)[~np.isnan(np.diff(recent))]
    want = {
        "n": np.sum(~np.isnan(recent)),
        "sdnn_ms": np.nanstd(recent, ddof=1),
        "rmssd_ms": np.sqrt(np.mean(steps**2)),
        "pnn50": 100 * np.mean(np.abs(steps).round(3) > 50),
        **recurrence(latest),
    }
    assert {key: got[key] for key in want} == pytest.approx(want, abs=0.006)
    assert got["plot"]["nn_ms"] == pytest.approx(latest)


def test_too_few_beats_give_no_index(analyze, tmp_path):
    got = last(analyze(write_beat_list(tmp_path / "beats.csv", [800] * 20, "N" * 20)), "indices")
    assert got["n"] == 19
    assert [got[key] for key in ("sdnn_ms", "rmssd_ms", "pnn50", "rec", "det", "lmax", "entropy")] == [None] * 7


def true_ttw(**shape):
    t_s = np.arange(0.16, 0.7, 0.0005)
    slope = np.gradient(pulse_shape(t_s, **shape), t_s)
    first = signal.argrelmin(slope)[0][0]
    maxima = signal.find_peaks(slope[first:], prominence=0.05)[0]
    inflections = signal.argrelmin(np.gradient(slope)[first:])[0]
    return (maxima[0] / 2, "maximum") if len(maxima) else (inflections[0] / 2, "inflection")


@pytest.mark.sanitized
@pytest.mark.parametrize(
    "rate_hz, sign, shape, end",
    [
        (125, 1, {"reflection_s": 0.28}, "maximum"),
        (60, -1, {"reflection_s": 0.34}, "maximum"),
        (1000, 1, {"reflection_s": 0.22}, "maximum"),
        (125, 1, {"reflection_s": 0.14, "reflection": 0.1, "run_off": 0}, "inflection"),
    ],
)
def test_ttw_equals_that_of_the_formula(analyze, tmp_path, rate_hz, sign, shape, end):
    record = write_ppg(tmp_path / "ppg", wandering_ms(np.random.default_rng(1), 150) / 900, rate_hz, sign=sign, **shape)
    got = last(analyze(record), "indices")
    assert true_ttw(**shape) == (pytest.approx(got["ttw_ms"], abs=8), end)
    assert got["ttw_end"] == end


def readable_runs(record, from_s):
    """The onsets and apexes of each unbroken run of pulses."""
    printed = subprocess.check_output([HRTD.parent / "tools/rhythm/beats", "ppg", record], text=True)
    runs = [[]]
    for t, label, pulseless, after_gap, _, onset_s, apex_s in map(str.split, printed.splitlines()):
        if float(t) > from_s and pulseless == "0":
            if label == "Q" or after_gap == "1":
                runs.append([])
            if label != "Q":
                runs[-1].append([onset_s, apex_s])
    return [np.array(run, float).T for run in runs if len(run) > 2]


def force_interval(record, until_s):
    wave = signal.sosfiltfilt(signal.butter(2, 25, fs=125, output="sos"), wfdbio.read(record.with_suffix(""))[0].counts)
    wave = CubicSpline(np.arange(len(wave)) / 125, wave)
    points = []
    for onsets_s, apexes_s in readable_runs(record, until_s - 300):
        upstrokes_s = np.linspace(onsets_s, apexes_s, 400, axis=1)
        steepest_s = upstrokes_s[np.arange(len(onsets_s)), wave(upstrokes_s, 1).argmax(1)]
        detrended = wave(onsets_s) - CubicSpline(steepest_s, wave(steepest_s), bc_type="natural")(onsets_s)
        points += zip(np.diff(onsets_s)[1:], np.diff(onsets_s)[:-1], np.diff(detrended)[1:])
    points = np.array([p for p in points if 0.2 <= min(p[:2]) and max(p[:2]) <= 2])
    kept = stats.trimboth(np.arange(len(points)), 0.02)
    r = stats.spearmanr(points[np.argsort(points[:, 2])][kept])[0]
    return {"force_n": len(points), "r_pre": r[0, 2], "r_pre_pre": r[1, 2]}


@pytest.mark.sanitized
def test_force_interval_equals_scipy(analyze, tmp_path):
    rng = np.random.default_rng(1)
    intervals_s = 0.55 + rng.gamma(3, 0.09, 450)
    record = write_ppg(tmp_path / "af", intervals_s, heights=intervals_s + rng.normal(0, 0.05, 450), reflection=0.1)
    got = last(analyze(record), "indices")
    want = force_interval(record, got["t"])
    assert {key: got[key] for key in want} == pytest.approx(want, abs=0.005)
    assert got["r_pre"] < 0 < got["r_pre_pre"]


def test_force_interval_leaves_out_what_the_paper_does(analyze, tmp_path):
    intervals_s, heights = wandering_ms(np.random.default_rng(1), 800) / 3000 + 0.5, np.ones(800)
    intervals_s[300:302], heights[300] = (0.5, 1.08), 0.5
    events = analyze(write_ppg(tmp_path / "ppg", intervals_s, heights=heights, reflection=0.1))
    minutes = [e for e in events if e["type"] == "indices"]
    reasons = [reason for reason, _ in itertools.groupby(e["force_excluded"] for e in minutes)]
    assert reasons == ["few-intervals", None, "premature-beats", None]
    assert all((e["r_pre"] is None) == bool(e["force_excluded"]) for e in minutes)


def test_the_largest_plots_fit_an_event(analyze, tmp_path):
    record = write_ppg(tmp_path / "fast", 0.45 + 0.01 * np.sin(np.arange(700)), reflection=0)
    plot = last(analyze(record), "indices")["plot"]
    assert (len(plot["nn_ms"]), len(plot["force"])) == (240, 150)
