"""Ventricular standstill: P waves that are not conducted, and pacing spikes that do not capture.

The databases hold almost none, so it is built from each patient's own P waves, from drawn ones and from drawn spikes.
"""

import numpy as np
from scipy import signal

from ecg.corpus import Floats, Recording
from ecg.noise import NoiseBank, band

SPIKE = "!"  # in place of a kind of beat
LENGTH_S = 24
FINE_HZ = 2000  # a spike is drawn at this rate, and then filtered and sampled as a recorder would
OFFSETS_S = np.arange(-0.2, 0.45, 1 / FINE_HZ)
RECORDER_RATES_HZ = (125, 200, 250, 250, 250, 400, 500, 1000)
# A real P wave lies between these times before the R peak, if the last T wave has ended.
P_FROM_S, P_TO_S, ROOMY_INTERVAL_S = 0.29, 0.07, 0.68


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def hump(at_s: float, rise_s: float, fall_s: float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((OFFSETS_S - at_s) / np.where(OFFSETS_S < at_s, rise_s, fall_s)) ** 2))


def own_p_wave(rng: np.random.Generator, source: Recording) -> Floats | None:
    """The mean of a few of the patient's P waves, by OFFSETS_S and leads. None if the patient shows none."""
    roomy = np.r_[False, np.diff(source.beat_s) > ROOMY_INTERVAL_S] & (source.kinds == "N")
    if roomy.sum() < 20:
        return None
    before_s = np.arange(-P_FROM_S, -P_TO_S, 1 / source.rate_hz)
    waves = source.mv[((rng.choice(source.beat_s[roomy], 12)[:, None] + before_s) * source.rate_hz).astype(int)]
    wave = waves.mean(0)
    wave = wave - np.linspace(wave[:3].mean(0), wave[-3:].mean(0), len(wave))
    # A paced or very wide QRS may begin this early, and must not be taught as a P wave.
    if not 0.05 < np.ptp(wave, axis=0).max() < 0.35:
        return None
    wave *= signal.windows.tukey(len(wave), 0.25)[:, None]
    return np.column_stack([np.interp(OFFSETS_S, before_s - before_s.mean(), lead, 0, 0) for lead in wave.T])


def drawn_p_wave(rng: np.random.Generator) -> Floats:
    """Two leads of a P wave that is a dome, peaked, notched or biphasic."""
    width_s, kind = rng.uniform(0.013, 0.033), rng.random()
    if kind < 0.25:
        dome = np.cos(np.clip(OFFSETS_S / (2 * width_s), -1, 1) * np.pi / 2) ** rng.choice([1, 2])
        return np.outer(dome, [1, rng.uniform(-1, 1)])
    right, left = hump(0, width_s, width_s * rng.uniform(0.7, 1.3)), hump(rng.uniform(0.02, 0.06), 0.016, 0.02)
    wave: Floats = np.outer(right, [1, rng.uniform(-1, 1)])
    wave += float(kind > 0.55) * np.outer(left, rng.uniform(-0.9, 0.9, 2))
    return wave


def p_wave(rng: np.random.Generator, source: Recording) -> Floats:
    """With the atria's own repolarisation, which a QRS would have hidden."""
    wave = own_p_wave(rng, source) if rng.random() < 0.7 else None
    wave = drawn_p_wave(rng) if wave is None else wave[:, [0, -1]]
    peak = wave[np.abs(wave).argmax(0), [0, 1]]
    wave = wave - np.outer(hump(rng.uniform(0.15, 0.25), 0.06, 0.06), peak) * max(0, rng.uniform(-0.1, 0.2))
    return np.asarray(wave / np.ptp(wave, axis=0).max() * rng.uniform(0.08, 0.3))


def pacing_spike(rng: np.random.Generator) -> Floats:
    """A pulse as wide as the pacemaker or the monitor made it, and the electrode's discharge after it."""
    width_s = rng.uniform(0.0005, 0.002) if rng.random() < 0.3 else rng.uniform(0.002, 0.01)
    pulse = ((OFFSETS_S >= 0) & (OFFSETS_S < width_s)) * 1.0 if rng.random() < 0.7 else hump(0, *[width_s / 2.35] * 2)
    discharge = (OFFSETS_S >= width_s) * np.exp(-np.abs(OFFSETS_S) / log_uniform(rng, 0.004, 0.08))
    wave = pulse - discharge * max(0, rng.uniform(-0.1, 0.2))
    if rng.random() < 0.2:
        wave -= np.roll(pulse, round(rng.uniform(1, 3) * width_s * FINE_HZ)) * rng.uniform(0.3, 1)
    return np.outer(wave * log_uniform(rng, 0.4, 5) * max(1, 0.003 / width_s), [1, rng.uniform(-1, 1)])


def repeated(rng: np.random.Generator, wave: Floats, times_s: Floats) -> Floats:
    canvas = np.zeros(((LENGTH_S + 2) * FINE_HZ, 2))
    for t_s in times_s:
        first = round(t_s * FINE_HZ)
        canvas[first : first + len(wave)] += wave * rng.normal(1, 0.04)
    return canvas


def times(rng: np.random.Generator, slowest_bpm: float, fastest_bpm: float, scatter: float) -> Floats:
    intervals_s = 60 / rng.uniform(slowest_bpm, fastest_bpm) * (1 + scatter * rng.standard_normal(4 * LENGTH_S))
    times_s = np.cumsum(intervals_s)
    return np.asarray(times_s[times_s < LENGTH_S])


def recorded(rng: np.random.Generator, fine: Floats, rate_hz: int) -> Floats:
    """Through no filter, a diagnostic one or a monitor's, which may ring."""
    if rng.random() < 0.7:
        cutoff_hz = min(rng.choice([30, 40, 40, 70, 100, 150]), 0.45 * rate_hz)
        fine = signal.sosfilt(signal.butter(rng.choice([1, 2, 4]), cutoff_hz, fs=FINE_HZ, output="sos"), fine, axis=0)
    if rng.random() < 0.2:
        fine = signal.lfilter(*signal.iirnotch(rng.choice([50, 60]), rng.uniform(2, 10), FINE_HZ), fine, axis=0)
    if rng.random() < 0.4:
        highpass = signal.butter(1, rng.uniform(0.1, 1), "highpass", fs=FINE_HZ, output="sos")
        fine = signal.sosfilt(highpass, fine, axis=0)
    return np.asarray(fine[: LENGTH_S * FINE_HZ : FINE_HZ // rate_hz])


def standstill(rng: np.random.Generator, source: Recording, kind: str, bank: NoiseBank) -> Recording:
    """`kind` is "P waves", "spikes" or "both": the atria beat on, or follow the pacemaker."""
    spike_s = times(rng, 45, 130, 0.001) + 0.2 if kind != "P waves" else np.zeros(0)
    fine = repeated(rng, pacing_spike(rng), spike_s)
    if kind == "both" and rng.random() < 0.4:
        atrial_s = spike_s - rng.uniform(0.14, 0.2)
        fine += repeated(rng, pacing_spike(rng), atrial_s) * rng.uniform(0, 1)
        fine += repeated(rng, p_wave(rng, source), atrial_s + 0.06)
        spike_s = np.r_[spike_s, atrial_s]
    elif kind != "spikes":
        fine += repeated(rng, p_wave(rng, source), times(rng, 45, 130, 0.02))
    rate_hz = int(rng.choice(RECORDER_RATES_HZ))
    mv = recorded(rng, fine, rate_hz) * rng.choice([-1, 1], 2)
    mv += rng.uniform(0, 0.012) * rng.standard_normal(mv.shape)
    mv += band(rng.standard_normal(mv.shape), rate_hz, 0.1, 0.6) * rng.uniform(0, 0.05) * np.sqrt(rate_hz)
    if rng.random() < 0.5:
        mv += bank.draw(rng, len(mv), rate_hz) * log_uniform(rng, 0.002, 0.012)
    mv = mv[:, : rng.choice([1, 2])].astype(np.float32)
    spike_s = np.sort(spike_s) - OFFSETS_S[0]
    return Recording(kind, source.patient, rate_hz, mv, spike_s, np.full(len(spike_s), SPIKE))
