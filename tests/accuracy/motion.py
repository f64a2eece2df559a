"""Adds made-up hand movement to a real PPG."""

import numpy as np
import wfdbio
from scipy import signal

BAND_HZ = (0.5, 4)  # the pulse's own, so that no filter can remove it
BURST_S = 10


def with_motion(record, out, strength, share, seed):
    """`strength` is the noise's RMS over the pulse wave's, and `share` the part of the time in which it is on."""
    rng, rate_hz, ppg = np.random.default_rng(seed), wfdbio.rate(record), wfdbio.read(record)[-1]
    present = ppg.counts != wfdbio.INVALID
    wave = np.where(present, ppg.counts, np.median(ppg.counts))
    band = signal.butter(2, BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    noise = signal.sosfilt(band, rng.normal(size=len(wave)))
    moving = (rng.random(len(wave)) < share)[(np.arange(len(wave)) / rate_hz / BURST_S).astype(int)]
    wave = wave + moving * noise * strength * signal.sosfiltfilt(band, wave).std() / noise.std()
    counts = np.where(present, np.round(wave / np.abs(wave).max() * 30000), wfdbio.INVALID)
    wfdbio.write(out, rate_hz, [wfdbio.Signal("PLETH", "NU", 1000, 0, counts)])
    return out.with_suffix(".hea")
