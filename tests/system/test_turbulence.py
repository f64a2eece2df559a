"""Turbulence from `hrtd analyze`, against numpy and scipy."""

import re

import numpy as np
import pytest
from scipy import stats

from support.made_up import last, write_beat_list
from support.paths import ROOT

RESPONSE = np.array([-1, -1.3, -0.9, -0.2, 0.6, 1.2, 1.5, 1.4, 1.1, 0.8, 0.5, 0.3, 0.1, 0, 0])
LABELS = "N" * 6 + "V" + "N" * 16


def tachograms(rng, count, strength_ms, noise_ms):
    shape = np.r_[np.full(5, 800), 500, 1100, 800 + strength_ms * RESPONSE]
    return np.round(shape + rng.normal(0, noise_ms, (count, 22)), 3)


@pytest.fixture
def turbulence(analyze, tmp_path):
    def run(rows):
        intervals = np.column_stack([np.full(len(rows), 800), rows]).ravel()
        return last(analyze(write_beat_list(tmp_path / "beats.csv", intervals, LABELS * len(rows))), "turbulence")

    return run


def slopes(rows):
    return np.array([np.polyfit(range(5), rows[:, 7 + j : 12 + j].T, 1)[0] for j in range(11)])


def t_sigma(rows):
    header = (ROOT / "src/rhythm/shape_model.h").read_text()
    tables = re.findall(r"SHAPE_(\w+)\[] = {(.*?),?}", header, re.S)
    model = {name: np.array(text.split(","), float) for name, text in tables}
    change = [np.interp(np.arange(21) / 2, np.cumsum(r[7:]) / 1000, r[:5].mean() / r[7:] - 1) for r in rows]
    theta = model["BASIS"].reshape(3, 21) @ np.mean(change, 0)

    def distance(name):
        offset = theta - model[f"{name}_MEAN"]
        return offset @ model[f"{name}_PRECISION"].reshape(3, 3) @ offset

    return distance("SINUS") - distance("TURBULENT")


@pytest.mark.sanitized
@pytest.mark.parametrize("count", [2, 5, 10, 26, 90])
def test_every_index_equals_numpy(turbulence, count):
    rows = tachograms(np.random.default_rng(count), count, 20, 12)
    got = turbulence(rows)
    onsets = 100 * (rows[:, 7:9].sum(1) / rows[:, 3:5].sum(1) - 1)
    mean, error = slopes(rows).mean(1), stats.sem(slopes(rows), 1)
    rmssd = np.sqrt(np.mean(np.c_[np.diff(rows[:, :5]), np.diff(rows[:, 7:])] ** 2))
    noise_slope = 0.02475 * 13**0.9449 * rmssd / np.sqrt(count)
    assert (got["n"], got["tt"]) == (count, mean.argmax() + 1)
    assert (got["to"], got["ts"]) == pytest.approx((onsets.mean(), mean.max()), abs=1e-3)
    assert got["nts"] == pytest.approx(800 / np.delete(rows, [5, 6], 1).mean() * (mean.max() - noise_slope), abs=2e-3)
    assert got["t_sigma"] == pytest.approx(t_sigma(rows), abs=2e-3)
    assert got["mean_ms"] == pytest.approx(rows.mean(0), abs=0.01)
    assert got["to_ci"] == pytest.approx(stats.t.interval(0.95, count - 1, onsets.mean(), stats.sem(onsets)), abs=0.01)
    limits = max(mean - stats.t.isf(0.025 / 11, count - 1) * error), max(mean + stats.t.isf(0.025, count - 1) * error)
    assert got["ts_ci"] == pytest.approx(limits, abs=0.02)
    assert got["window"]["ts"] == pytest.approx(slopes(rows[-40:]).mean(1).max(), abs=1e-3)


def test_noise_alone_is_seldom_called_normal(turbulence):
    rng = np.random.default_rng(1)
    results = [turbulence(tachograms(rng, 5, 0, 20 / np.sqrt(2))) for _ in range(200)]
    assert np.mean([r["ts"] > 2.5 for r in results]) > 0.6
    assert np.mean([r["verdict"] == "normal" for r in results]) < 0.05
    assert np.mean([r["ts_ci"][0] <= 0 <= r["ts_ci"][1] for r in results]) >= 0.94
    assert np.mean([r["to_ci"][0] <= 0 <= r["to_ci"][1] for r in results]) >= 0.92


def test_the_shape_index_rises_with_turbulence(turbulence):
    results = [turbulence(tachograms(np.random.default_rng(2), 30, strength, 5)) for strength in (0, 15, 40)]
    blunted, middling, strong = (r["t_sigma"] for r in results)
    assert blunted < results[0]["cutoffs"]["t_sigma"] < middling < strong
