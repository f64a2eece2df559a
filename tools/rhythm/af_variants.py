"""Made-up rhythms, and real ones changed, so that the AF detector meets more hearts and faults than were recorded."""

import numpy as np
from scipy.signal import lfilter

from rhythm.af_series import AFTER_GAP, COLUMNS, LABEL, PULSELESS, TIME, TRUTH, N, Q, S, V
from rhythm.recordings import Floats

BEATS = 240
Rng = np.random.Generator


def rows_of(intervals_s: Floats, truth: float) -> Floats:
    rows = np.zeros((len(intervals_s), COLUMNS))
    rows[:, TIME], rows[:, LABEL], rows[:, TRUTH] = np.cumsum(intervals_s), N, truth
    return rows


def wander(rng: Rng, memory: float) -> Floats:
    """Noise of unit variance that forgets at this rate per beat."""
    noise: Floats = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=BEATS))
    return noise


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def made_up_af(rng: Rng) -> Floats:
    """Nearly independent intervals with a floor and a long tail, as the AV node lets them through."""
    skewed = rng.uniform(0, 1) * rng.exponential(size=BEATS) + rng.uniform(0.2, 1) * wander(rng, rng.uniform(-0.1, 0.3))
    spread = (skewed - skewed.mean()) / skewed.std() * log_uniform(rng, 0.07, 0.28)
    return rows_of(np.maximum(log_uniform(rng, 0.38, 1.3) * np.exp(spread), 0.27), 1)


def made_up_sinus(rng: Rng) -> Floats:
    """Breathing, slow waves and noise. The slower the heart, the more it may vary."""
    mean_s = log_uniform(rng, 0.42, 1.4)
    breath = np.sin(np.cumsum(2 * np.pi * mean_s / rng.uniform(3, 8) * (1 + 0.2 * wander(rng, 0.7))))
    change = rng.uniform(0, 1) * breath + rng.uniform(0, 0.7) * wander(rng, 0.9) + 0.15 * rng.normal(size=BEATS)
    return rows_of(mean_s * np.exp(change * log_uniform(rng, 0.01, 0.16) * min(mean_s, 1) ** 2), 0)


def with_ectopy(rng: Rng, rows: Floats) -> Floats:
    """An atrial beat resets the sinus node; a ventricular one mostly leaves it running."""
    rows = rows.copy()
    intervals = np.diff(rows[:, TIME], prepend=rows[0, TIME] - 1)
    share, period = rng.uniform(0.03, 0.35), rng.choice([0, 0, 0, 2, 3, 4])
    atrial_share = rng.choice([0, 0.5, 1])
    coupling, scatter = rng.uniform(0.5, 0.8), log_uniform(rng, 0.01, 0.09)
    i = 1
    while i < len(rows) - 1:
        if rng.random() < (0.85 * (i % period == 0) if period else share) and rows[i, LABEL] == N:
            sinus, atrial = intervals[i], rng.random() < atrial_share
            intervals[i] *= np.clip(coupling + scatter * rng.normal(), 0.35, 0.92)
            intervals[i + 1] += (sinus - intervals[i]) * (rng.uniform(0.1, 0.5) if atrial else 1)
            rows[i, LABEL] = S if atrial else V
            i += 1
        i += 1
    rows[:, TIME] = np.cumsum(intervals)
    return rows


def with_vpbs(rng: Rng, af: Floats) -> Floats:
    """In AF a VPB keeps its coupling, and the pause after it is as random as any interval."""
    rows = af.copy()
    intervals = np.diff(rows[:, TIME], prepend=rows[0, TIME] - 1)
    couplings = np.median(intervals) * rng.uniform(0.55, 0.8) * np.exp(rng.normal(0, 0.06, len(rows)))
    early = (rng.random(len(rows)) < rng.uniform(0.03, 0.25)) & (couplings < intervals)
    intervals[np.roll(early, 1)] *= rng.uniform(1, 1.3)
    intervals[early], rows[early, LABEL] = couplings[early], V
    rows[:, TIME] = np.cumsum(intervals)
    return rows


def rescaled(rng: Rng, rows: Floats) -> Floats:
    """A stretch of a real series at another rate, varying more or less than it did."""
    start = rng.integers(max(1, len(rows) - BEATS))
    rows = rows[start : start + BEATS]
    rows = rows[rows[:, PULSELESS] == 0]
    intervals = np.maximum(np.diff(rows[:, TIME], prepend=rows[0, TIME] - 1), 0.01)
    power = rng.uniform(0.6, 1.2) if np.any(rows[:, TRUTH] == 1) else rng.uniform(0.8, 1.3)
    middle = np.median(intervals)
    rows[:, TIME] = np.cumsum(middle * log_uniform(rng, 0.75, 1.35) * (intervals / middle) ** power)
    return rows


def as_seen(rng: Rng, rows: Floats) -> Floats:
    """What an imperfect analyser makes of the beats: jitter, wrong labels, lost weak pulses, and bursts of motion."""
    rows, count = rows.copy(), len(rows)
    intervals = np.diff(rows[:, TIME], prepend=-np.inf)
    rows[:, TIME] += rng.normal(size=count) * log_uniform(rng, 0.001, 0.012)
    ventricular = rows[:, LABEL] == V
    weak = ventricular | (intervals < 0.65 * np.median(intervals))
    lost = weak & (rng.random(count) < rng.choice([0, 0, 0.4, 0.9])) | (rng.random(count) < rng.choice([0, 0, 0.03]))
    rows[ventricular & (rng.random(count) < rng.choice([0, 0.3, 1])), LABEL] = N
    rows[rng.random(count) < rng.choice([0, 0, 0.05]), LABEL] = V
    rows[rng.random(count) < rng.choice([0, 0, 0.03, 0.12]), LABEL] = Q
    rows[rng.random(count) < rng.choice([0, 0, 0.06]), AFTER_GAP] = 1
    if rng.random() < 0.3:
        moved = np.convolve(rng.random(count) < 0.03, np.ones(rng.integers(2, 10)), "same") > 0
        rows[moved, TIME] += rng.uniform(-0.3, 0.3, moved.sum()) * np.median(intervals)
    rows[lost & (rows[:, LABEL] == V), PULSELESS] = 1
    rows = rows[~lost | (rows[:, PULSELESS] == 1)]
    return rows[np.argsort(rows[:, TIME])]
