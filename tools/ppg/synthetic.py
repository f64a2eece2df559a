"""PPGs drawn over known beats, with a wider range of rates, shapes and faults than the real recordings hold.

This is kept apart from the product's simulator, so that the tests run on waves that no model was fitted to.
"""

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from ppg.noise import RATE_HZ, coloured_noise
from ppg.oximeters import high_passed, in_any_format, with_bent_response, with_gain_control, with_gaps
from ppg.recording import Floats, Recording
from rhythm.recordings import Beats

FINE_HZ = 4 * RATE_HZ  # pulses are placed on this finer grid
SETTLING_S = 3


def pulse_shapes(rng: Generator, interval_s: float) -> list[Floats]:
    """A full beat's and a weak one's: ejection, its reflection and the dicrotic wave, part of which drains slowly."""
    t = np.arange(0, 5, 1 / FINE_HZ)
    scale = np.clip(interval_s / 0.85, 0.3, 1.3) ** rng.uniform(0.3, 0.7)
    peak_s, sharpness = rng.uniform(0.08, 0.22) * scale, rng.uniform(2.5, 6)
    reflection, dicrotic = rng.uniform(0, 0.7), rng.uniform(0, 0.8) ** 2 * min(1, scale**2)
    reflection_s, dicrotic_s = rng.uniform(0.07, 0.16) * scale, rng.uniform(0.24, 0.42) * min(scale, 1)
    stored_share, drain_s = rng.random() ** 0.6, rng.uniform(0.15, 0.9) * scale
    if rng.random() < 0.15:  # A young, warm finger has a narrow pulse, and its dicrotic wave stands apart.
        sharpness, reflection, stored_share = rng.uniform(4, 14), 0.3 * reflection, 0.3 * rng.random()
        dicrotic = rng.uniform(0.15, 0.55) * min(1, scale**2)

    def flow(shortened: float) -> Floats:
        u = np.maximum(t / shortened - np.array([[0], [reflection_s], [dicrotic_s]]), 0) / peak_s
        return np.asarray([1, reflection * shortened, dicrotic] @ (u * np.exp(1 - u)) ** sharpness)

    flows = np.array([flow(1), flow(rng.uniform(0.65, 1))])
    stored = signal.lfilter([1], [1, -np.exp(-t[1] / drain_s)], flows)
    return list((1 - stored_share) * flows / flows[0].max() + stored_share * stored / stored[0].max())


def stroke_sizes(rng: Generator, beats: Beats, intervals_s: Floats, usual_s: float) -> Floats:
    """A beat ejects what has filled since the last. A VPB ejects less, unless it fuses with the sinus beat."""
    count = len(intervals_s)
    empty_s, filling_s = min(rng.uniform(0.17, 0.38), rng.uniform(0.35, 0.6) * usual_s), rng.uniform(0.12, 0.6)
    filled = np.maximum(-np.expm1((empty_s - intervals_s) / filling_s), 0) / -np.expm1((empty_s - usual_s) / filling_s)
    weakened = filled * np.clip(rng.normal(0.6, 0.25), 0.1, 1) - rng.uniform(0, 0.3) + rng.normal(0, 0.05, count)
    sinus_s = ndimage.median_filter((intervals_s + np.roll(intervals_s, -1)) / 2, 9)
    fusion = np.clip((intervals_s / sinus_s - 0.85) / 0.2, 0, 0.8)
    sizes = np.where(beats.labels == "V", (1 - fusion) * np.maximum(weakened, 0) + fusion * filled, filled)
    sizes *= np.where(beats.labels == "S", rng.uniform(0.8, 1), 1)
    # The beat after a weak one is stronger, and the one after that a little weaker.
    sizes *= 1 + rng.uniform(0, 0.35) * np.clip(1 - np.roll(sizes, 1), -0.3, 1)
    sizes *= 1 - rng.uniform(0, 0.2) * np.clip(1 - np.roll(sizes, 2), 0, 1)
    return np.asarray(np.minimum(sizes * rng.normal(1, rng.uniform(0.01, 0.06), count), 2))


def draw_pulses(shapes: list[Floats], times_s: Floats, sizes: Floats) -> Floats:
    impulses = np.zeros((2, int(times_s[-1] + 2 * SETTLING_S) * FINE_HZ))
    weak = np.clip(1 - sizes, 0, 1)
    impulses[:, np.round((times_s + SETTLING_S) * FINE_HZ).astype(int)] = sizes * (1 - weak), sizes * weak
    return np.asarray(signal.fftconvolve(impulses, shapes, axes=1).sum(0)[: impulses.shape[1] : FINE_HZ // RATE_HZ])


def overshoot(rng: Generator, wave: Floats, onsets_s: Floats) -> None:
    """Some oximeters turn up their gain in a pause, and take it back with a jolt in the next pulse."""
    foot, gain, ceiling = np.percentile(wave, 5), rng.uniform(1.3, 3), rng.uniform(1.2, 3)
    for onset in (onsets_s * RATE_HZ).astype(int):
        pulse = wave[onset - rng.integers(30) : onset + rng.integers(15, 70)]
        pulse[:] = foot + np.minimum((pulse - foot) * gain, ceiling)


def add_noise(rng: Generator, wave: Floats) -> None:
    wave += rng.exponential(0.012) * coloured_noise(rng, len(wave)) + rng.normal(0, rng.exponential(0.003), len(wave))
    if rng.random() < 0.08:
        tremor = signal.butter(2, rng.uniform(4, 8) * np.array([0.8, 1.25]), "band", fs=RATE_HZ)
        wave += rng.uniform(0.1, 0.6) * signal.lfilter(*tremor, rng.normal(size=len(wave)))
    if rng.random() < 0.1:  # a gain that wanders
        steps = np.repeat(rng.normal(0, 0.4, len(wave) // (6 * RATE_HZ) + 1), 6 * RATE_HZ)[: len(wave)]
        wave *= np.exp(signal.lfilter([0.03], [1, -0.97], steps))


def render(rng: Generator, beats: Beats) -> Recording:
    times_s, count = beats.times_s, len(beats.times_s)
    intervals_s = np.diff(times_s, prepend=2 * times_s[0] - times_s[1])
    usual_s = float(np.median(intervals_s + np.roll(intervals_s, 1)) / 2)
    sizes, shapes = stroke_sizes(rng, beats, intervals_s, usual_s), pulse_shapes(rng, usual_s)
    breath = 2 * np.pi * rng.uniform(0.12, 0.45)
    # A weak pulse travels slowly.
    arrivals_s = times_s + (beats.labels == "V") * rng.normal(0, 0.015) + rng.uniform(0.015, 0.065) * (1 - sizes)
    arrivals_s += rng.normal(0, rng.exponential(0.002), count) + rng.normal(0, 0.003) * np.sin(breath * times_s + 1)
    sizes *= 1 + min(rng.exponential(0.06), 0.3) * np.sin(breath * times_s)
    sizes *= np.exp(rng.uniform(0, 0.04) * signal.lfilter([1], [1, -0.95], rng.normal(size=count)))

    wave = high_passed(rng, with_bent_response(rng, draw_pulses(shapes, arrivals_s, sizes)), RATE_HZ)
    wave = wave[SETTLING_S * RATE_HZ :][: int(times_s[-1] * RATE_HZ)]
    if rng.random() < 0.3:
        wave = with_gain_control(rng, wave, RATE_HZ)
    wave /= np.ptp(np.percentile(wave, [3, 97]))
    wave += rng.exponential(0.06) * np.sin(breath * np.arange(len(wave)) / RATE_HZ)
    add_noise(rng, wave)
    if rng.random() < 0.06:
        overshoot(rng, wave, arrivals_s[(intervals_s > usual_s * 1.15) & (times_s > 2)])
    due_s = arrivals_s + np.diff(shapes[0]).argmax() / FINE_HZ
    drawn = Recording("synthetic", beats.name, RATE_HZ, wave, due_s, beats.labels, np.ones(count, bool))
    return with_gaps(rng, in_any_format(rng, drawn)) if rng.random() < 0.25 else in_any_format(rng, drawn)
