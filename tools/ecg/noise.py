"""Noise to add to clean recordings: real electrode motion, real ICU artefact, and simulated kinds."""

from pathlib import Path

import numpy as np
from scipy import signal

from ecg.corpus import Floats, alarm_verdicts, read_leads

ICU_HZ, MOTION_HZ = 250, 360


def band(wave: Floats, rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    sections = signal.butter(2, [low_hz, min(high_hz, 0.47 * rate_hz)], "bandpass", fs=rate_hz, output="sos")
    return np.asarray(signal.sosfilt(sections, wave - wave[:1], axis=0))


def stretch(wave: Floats, factor: float, length: int) -> Floats:
    return np.interp(np.arange(length) / factor, np.arange(len(wave)), wave)


def electrode_motion(data: Path) -> list[Floats]:
    """What the noise stress records hold beyond their clean originals: two minutes in every four, from 5:00."""
    added = read_leads(data / "noise/118_06") - read_leads(data / "mitdb/118")
    return [added[start * MOTION_HZ : (start + 118) * MOTION_HZ] for start in range(301, 1700 - 118, 240)]


def icu_artefact(data: Path) -> list[Floats]:
    """Stretches of false alarms that are so much larger than the patient's ECG that they bury it."""
    found = []
    for record, _, true_alarm in alarm_verdicts(data):
        for lead in [] if true_alarm else list(read_leads(record).T):
            if np.isnan(lead).any():
                continue
            rms = band(lead, ICU_HZ, 2, 30).reshape(-1, ICU_HZ).std(1)
            loud = np.diff(np.r_[0, rms > 3.5 * np.percentile(rms, 25) + 0.05, 0].astype(int))
            for start, end in zip(np.flatnonzero(loud > 0), np.flatnonzero(loud < 0)):
                if end - start >= 2:
                    found.append(lead[start * ICU_HZ : end * ICU_HZ])
    return found


class NoiseBank:
    def __init__(self, data: Path, with_motion: bool) -> None:
        self.motion = electrode_motion(data) if with_motion else []
        self.artefact = icu_artefact(data)

    def draw(self, rng: np.random.Generator, length: int, rate_hz: float) -> Floats:
        """Two leads of one kind of noise, each of RMS 1 in the band of the QRS."""
        kinds = [self._artefact, self._artefact, muscle, swings, steps] + [self._motion] * (4 if self.motion else 0)
        pair = kinds[rng.integers(len(kinds))](rng, length, rate_hz)
        pair = (pair - pair.mean(0)) * rng.choice([-1, 1], 2)
        return np.asarray(pair / (band(pair, rate_hz, 3, 30).std(0) + 1e-6))[:, rng.permutation(2)]

    def _motion(self, rng: np.random.Generator, length: int, rate_hz: float) -> Floats:
        source = self.motion[rng.integers(len(self.motion))]
        source = np.r_[source, source[::-1], source][rng.integers(len(source)) :]
        factor = rate_hz / MOTION_HZ * rng.uniform(0.7, 1.4)
        return np.column_stack([stretch(lead, factor, length) for lead in source.T])

    def _artefact(self, rng: np.random.Generator, length: int, rate_hz: float) -> Floats:
        factor = rate_hz / ICU_HZ * rng.uniform(0.75, 1.3)
        leads = []
        for _ in range(2):
            joined = np.zeros(1)
            while len(joined) * factor < length:
                piece = self.artefact[rng.integers(len(self.artefact))]
                joined = np.r_[joined, joined[-1] + (piece - piece[0]) / piece.std() * rng.choice([-1, 1])]
            leads.append(band(stretch(joined, factor, length), rate_hz, 0.3, 60))
        return np.column_stack(leads if rng.random() < 0.6 else [leads[0], leads[0] + 0.3 * leads[1]])


def waxing(rng: np.random.Generator, length: int, rate_hz: float) -> Floats:
    knots = np.exp(rng.uniform(0, 1) * rng.standard_normal(int(length / rate_hz * 2) + 3))
    return stretch(knots, rate_hz / 2, length)[:, None]


def muscle(rng: np.random.Generator, length: int, rate_hz: float) -> Floats:
    white = rng.standard_normal((length, 2))
    return band(white, rate_hz, rng.uniform(4, 20), rng.uniform(30, 100)) * waxing(rng, length, rate_hz)


def swings(rng: np.random.Generator, length: int, rate_hz: float) -> Floats:
    """Tremor, brushing teeth or a swinging cable."""
    centre_hz, spread = rng.uniform(1.5, 9), rng.uniform(1.5, 3)
    wave = band(rng.standard_normal((length, 2)), rate_hz, centre_hz / spread, centre_hz * spread)
    return wave * waxing(rng, length, rate_hz)


def steps(rng: np.random.Generator, length: int, rate_hz: float) -> Floats:
    """An electrode that makes and breaks contact."""
    jumps = (rng.random((length, 1)) < rng.uniform(0.5, 4) / rate_hz) * rng.standard_normal((length, 2))
    jumps[length // 2] = 1
    return band(np.cumsum(jumps, 0), rate_hz, rng.uniform(0.2, 2), rng.uniform(10, 60))
