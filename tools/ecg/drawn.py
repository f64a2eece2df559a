"""Invented patients. The databases hold a few dozen shapes of beat, and a network is erratic on any that it never met.

The heart's electrical vector follows a random smooth loop, which two leads see from their own sides. The simulator and
the unit tests draw their beats by other code.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from ecg.corpus import Floats, Recording

RATE_HZ, LENGTH_S = 250, 120
OFFSETS_S = np.arange(-0.3, 0.7, 1 / RATE_HZ)
# The QRS's shortest and longest duration.
NARROW_S, BLOCKED_S, VENTRICULAR_S = (0.07, 0.105), (0.125, 0.17), (0.13, 0.21)


def bump(at_s: float, rise_s: float, fall_s: float, vector: Floats) -> Floats:
    from_top_s = OFFSETS_S - at_s
    return np.outer(np.exp(-0.5 * (from_top_s / np.where(from_top_s < 0, rise_s, fall_s)) ** 2), vector)


def direction(rng: np.random.Generator) -> Floats:
    vector = rng.standard_normal(3)
    return np.asarray(vector / np.linalg.norm(vector))


def ventricles(rng: np.random.Generator, durations_s: tuple[float, float], interval_s: float) -> Floats:
    """A QRS and its T wave, which points away from a wide QRS."""
    duration_s, axis, wide = rng.uniform(*durations_s), direction(rng), durations_s != NARROW_S
    shares = np.array([0, rng.uniform(0.12, 0.25), rng.uniform(0.38, 0.55), rng.uniform(0.68, 0.85), 1])
    start = rng.uniform(0.05, 0.4) * axis if wide else rng.uniform(0, 0.2) * direction(rng)
    end = rng.uniform(0.1, 0.9) * direction(rng) + wide * rng.uniform(0, 0.5) * axis
    loop = PchipInterpolator((shares - shares[2]) * duration_s, [0 * axis, start, axis, end, 0 * axis], 0, False)
    t_wave = rng.uniform(0.15, 0.5) * (0.4 * direction(rng) - axis if wide else 0.7 * direction(rng) + 0.4 * axis)
    top_s, rise_s = rng.uniform(0.24, 0.3) * np.sqrt(interval_s) + 0.03 * wide, rng.uniform(0.045, 0.08)
    return np.asarray(np.nan_to_num(loop(OFFSETS_S)) + bump(top_s, rise_s, rng.uniform(0.6, 1) * rise_s, t_wave))


def p_wave(rng: np.random.Generator) -> Floats:
    width_s = rng.uniform(0.016, 0.028)
    return bump(-rng.uniform(0.13, 0.21), width_s, width_s, rng.uniform(0.05, 0.2) * direction(rng))


def rhythm(rng: np.random.Generator, interval_s: float, fibrillating: bool) -> tuple[list[float], list[str]]:
    ventricular, atrial = rng.uniform(0.02, 0.15), 0 if fibrillating else rng.uniform(0, 0.05)
    scatter, coupling = 0.18 if fibrillating else rng.uniform(0.005, 0.03), rng.uniform(0.55, 0.8)
    times_s, kinds = [rng.uniform(0.4, 1)], ["N"]
    while times_s[-1] < LENGTH_S - 3.5:
        next_s = max(0.35, interval_s * (1 + scatter * rng.standard_normal()))
        kind = rng.choice(["V", "S", "N"], p=[ventricular, atrial, 1 - ventricular - atrial])
        if kind != "N":
            early_s = max(0.33, interval_s * (coupling + rng.normal(0, 0.03)))
            times_s.append(times_s[-1] + early_s)
            kinds.append(kind)
            next_s = max(next_s, 2 * interval_s - early_s) if kind == "V" else next_s * rng.uniform(1, 1.15)
        times_s.append(times_s[-1] + next_s)
        kinds.append("N")
    return times_s, kinds


def patient(rng: np.random.Generator, name: str) -> Recording:
    interval_s, fibrillating = rng.uniform(0.55, 1.15), rng.random() < 0.15
    conducted = ventricles(rng, BLOCKED_S if rng.random() < 0.25 else NARROW_S, interval_s)
    shapes = {
        "N": [conducted + (not fibrillating) * p_wave(rng)],
        "S": [conducted + p_wave(rng)],
        "V": [rng.uniform(0.7, 1.8) * ventricles(rng, VENTRICULAR_S, interval_s) for _ in range(rng.integers(1, 4))],
    }
    times_s, kinds = rhythm(rng, interval_s, fibrillating)
    heart = np.zeros(((LENGTH_S + 1) * RATE_HZ, 3))
    for t_s, kind in zip(times_s, kinds):
        first = round((t_s + OFFSETS_S[0]) * RATE_HZ)
        heart[first : first + len(OFFSETS_S)] += shapes[kind][rng.integers(len(shapes[kind]))] * rng.normal(1, 0.03)
    # Each lead shows the conducted QRS, or no beat could be expected of it.
    axis = conducted[np.abs(OFFSETS_S).argmin()]
    leads = np.column_stack([rng.choice([-1, 1]) * (0.7 * axis + 0.5 * direction(rng)) for _ in range(2)])
    mv = heart[: round((times_s[-1] + 0.5) * RATE_HZ)] @ leads * rng.uniform(0.8, 2)
    mv += rng.uniform(0.002, 0.015) * rng.standard_normal(mv.shape)
    return Recording(name, name, RATE_HZ, mv.astype(np.float32), np.array(times_s), np.array(kinds))


def patients(count: int) -> list[Recording]:
    rng = np.random.default_rng(1)
    return [patient(rng, f"drawn-{number}") for number in range(count)]
