"""What oximeters do to a pulse wave. Their makers filter it very differently, and no fit may count on one way."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from ppg.recording import Floats, Recording


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def high_passed(rng: Generator, wave: Floats, rate_hz: float) -> Floats:
    """A monitor's linear-phase filter makes the wave sag before each pulse. An analogue one makes it undershoot."""
    if rng.random() < 0.4:
        linear_phase = signal.butter(rng.integers(1, 4), rng.uniform(0.2, 0.7), "high", fs=rate_hz)
        return np.asarray(signal.filtfilt(*linear_phase, wave))
    corner_hz = log_uniform(rng, 0.04, 1) if rng.random() < 0.75 else rng.uniform(0.7, 2)
    return np.asarray(signal.lfilter(*signal.butter(rng.integers(1, 3), corner_hz, "high", fs=rate_hz), wave))


def with_gain_control(rng: Generator, wave: Floats, rate_hz: float) -> Floats:
    kept = np.exp(-1 / rate_hz / rng.uniform(1.5, 8))
    return np.asarray(wave / np.sqrt(signal.lfilter([1 - kept], [1, -kept], wave**2 - wave.var()) + 1.05 * wave.var()))


def with_bent_response(rng: Generator, wave: Floats) -> Floats:
    """The finger's volume is not proportional to its pressure. The result has a deviation of about 1."""
    wave = (wave - wave.mean()) / (wave.std() + 1e-9)
    return np.asarray(wave + rng.uniform(-0.06, 0.12) * np.clip(wave, -2.5, 2.5) ** 2)


def as_oximeter(recording: Recording, rate_hz: float, bits: int) -> Recording:
    """As a cheap oximeter would send it: slower, and with the whole range of the wave in a few bits."""
    at = np.arange(0, len(recording.samples) - 1, recording.rate_hz / rate_hz)
    samples = np.interp(at, np.arange(len(recording.samples)), recording.samples)
    low, high = float(np.nanmin(samples)), float(np.nanmax(samples))
    counts = np.round((samples - low) / max(high - low, 1e-9) * (2**bits - 1))
    return replace(recording, rate_hz=rate_hz, samples=counts, altered=True)


def in_any_format(rng: Generator, recording: Recording) -> Recording:
    return as_oximeter(recording, rng.choice([60, 75, 100]), rng.choice([7, 8, 12, 12]))


def at_speed(recording: Recording, speed: float) -> Recording:
    rate_hz, due_s, strip_s = recording.rate_hz * speed, recording.due_s / speed, recording.strip_s / speed
    return replace(recording, rate_hz=rate_hz, due_s=due_s, strip_s=strip_s, altered=True)


def with_gaps(rng: Generator, recording: Recording) -> Recording:
    """A second is lost every so often, so that each pulse has few neighbours to be compared with."""
    period_s = rng.uniform(9, 20)
    lost = (np.arange(len(recording.samples)) / recording.rate_hz + rng.uniform(0, period_s)) % period_s < 1
    return replace(recording, samples=np.where(lost, np.nan, recording.samples), altered=True)


def through_another_oximeter(rng: Generator, recording: Recording) -> Recording:
    """A real recording at another heart rate, with other filters, gain control, noise and format."""
    recording = at_speed(recording, np.exp(rng.normal(0, 0.13)))
    wave, rate_hz, choice = recording.filled(), recording.rate_hz, rng.random()
    wave -= wave.mean()
    if choice < 0.45:
        wave = high_passed(rng, wave, rate_hz)
    elif choice < 0.65:  # undoes some of the high-pass filter that it came with
        leaky_sum = signal.lfilter([1], [1, -np.exp(-1 / rate_hz / rng.uniform(0.5, 2))], wave)
        wave += rng.uniform(0.5, 3) / rate_hz * leaky_sum
    if rng.random() < 0.4:
        wave = ndimage.gaussian_filter1d(wave, rng.uniform(0.01, 0.04) * rate_hz)
    if rng.random() < 0.3 and wave.any():
        wave = with_gain_control(rng, wave, rate_hz)
    wave = with_bent_response(rng, wave)
    band = signal.butter(1, [0.1, rng.uniform(0.5, 6)], "band", fs=rate_hz)
    noise = signal.lfilter(*band, rng.normal(size=len(wave)))
    wave += (rng.random() < 0.5) * rng.exponential(0.05) * noise / noise.std()
    recording = in_any_format(rng, replace(recording, samples=np.where(np.isnan(recording.samples), np.nan, wave)))
    return with_gaps(rng, recording) if not recording.strips and rng.random() < 0.25 else recording
