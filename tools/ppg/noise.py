"""Motion, faults of the probe, and waves without any pulse."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import signal

from ppg.recording import Floats, Recording

RATE_HZ = 100


def swaying(rng: Generator, count: int) -> Floats:
    """Smooth noise in the pulse's own band, as a monitor's filters leave it: the kind that most looks like pulses."""
    tones = rng.integers(6, 40)
    low_hz = rng.uniform(0.2, 1.2)
    hz = low_hz + max(1, low_hz * rng.uniform(1, 6)) * rng.random(tones) ** rng.uniform(1, 2.5)
    phases = 2 * np.pi * (np.arange(count)[:, None] / RATE_HZ * hz + rng.random(tones))
    return np.asarray(np.sin(phases).sum(1) * np.sqrt(2 / tones))


def coloured_noise(rng: Generator, count: int) -> Floats:
    if rng.random() < 0.4:
        return swaying(rng, count)
    low_hz = np.exp(rng.uniform(np.log(0.1), np.log(2)))
    band = [low_hz, min(low_hz * np.exp(rng.uniform(1, 4)), 40)]
    noise = signal.lfilter(*signal.butter(rng.integers(1, 4), band, "band", fs=RATE_HZ), rng.normal(size=count))
    return np.asarray(noise / noise.std())


def disturbed(rng: Generator, recording: Recording) -> Recording:
    """With bursts of motion, and now and then a change of gain or a wave pinned at the end of its range."""
    samples = recording.samples - np.nanmedian(recording.samples)
    height, count = np.ptp(np.nanpercentile(samples, [5, 95])), len(samples)
    for start in rng.integers(0, count, int(count / recording.rate_hz / 20)):
        burst = samples[start : start + int(rng.uniform(0.7, 8) * recording.rate_hz)]
        kind = rng.random()
        if kind < 0.75:
            noise = coloured_noise(rng, int(len(burst) * RATE_HZ / recording.rate_hz) + 200)[198:]
            noise = np.interp(np.arange(len(burst)) * RATE_HZ / recording.rate_hz, np.arange(len(noise)), noise)
            fade = signal.windows.tukey(len(burst))
            burst *= 1 - fade * (rng.random() < 0.25)  # the probe loses the pulse altogether
            burst += height * np.exp(rng.uniform(-2, 0.7)) * noise * fade
        elif kind < 0.9:
            burst *= np.exp(rng.uniform(-1.2, 1.2))
        else:
            burst[: int(rng.uniform(0.4, 1.5) * recording.rate_hz)] = burst[0]
    limit = height * rng.uniform(0.8, 3)
    return replace(recording, samples=np.round(np.clip(samples, -limit, limit)), altered=True)


def with_slight_motion(rng: Generator, recording: Recording) -> Recording:
    noise = coloured_noise(rng, len(recording.samples)) * rng.uniform(0.15, 0.9) * np.nanstd(recording.samples)
    return replace(recording, samples=np.round(recording.samples + noise))


def arrested(rng: Generator, recording: Recording) -> Recording:
    """The pulses give way to noise of about their size, which must not inherit their credit."""
    stop_s = 7
    samples = recording.filled()[: int(2.2 * stop_s * recording.rate_hz)] - np.nanmedian(recording.samples)
    noise = coloured_noise(rng, len(samples) + 200)[200:] * np.exp(rng.uniform(-1.5, 1)) * samples.std()
    share = np.clip((np.arange(len(samples)) / recording.rate_hz - stop_s) / 0.4 + 1, 0, 1)
    samples = np.round((1 - share) * samples + share * noise)
    return Recording("noise", recording.name, recording.rate_hz, samples, np.array([stop_s]), altered=True)


def pulseless(rng: Generator, name: str) -> Recording:
    noise = coloured_noise(rng, 60 * RATE_HZ) * np.exp(rng.uniform(-0.5, 7))
    if rng.random() < 0.25:  # breathing
        phase = 2 * np.pi * rng.uniform(0.1, 0.6) * np.arange(len(noise)) / RATE_HZ
        noise = rng.uniform(0, 0.3) ** 2 * noise + noise.std() * np.sin(phase)
    noise += rng.normal(0, rng.exponential(0.5), len(noise))
    return Recording("noise", name, RATE_HZ, np.round(noise), altered=True)
