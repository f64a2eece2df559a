"""PPGs with known beats, over a wider range of rates, shapes and faults than the real recordings hold.

This is kept apart from the product's simulator, so that the tests run on waves that no model was fitted to.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from ppg.recording import Floats, Labels, Recording, as_oximeter
from rhythm.recordings import all_annotated

RATE_HZ = 100
LENGTH_S = 60


def invented_rhythm(rng: Generator) -> tuple[Floats, Labels]:
    """25 to 220 a minute: steady, stepping or fibrillating, with premature beats at random or in a pattern."""
    sinus_s = 60 / np.exp(rng.uniform(np.log(25), np.log(220)) if rng.random() < 0.5 else rng.normal(4.3, 0.2))
    kind = rng.choice(["steady", "step", "af", "V", "S"], p=[0.2, 0.1, 0.2, 0.36, 0.14])
    if kind in "VS":
        sinus_s = float(np.clip(sinus_s, 0.45, 1.5))
    every, coupling = rng.choice([0, 0, 0, 1, 1, 2, 3]), rng.uniform(0.5, 0.85)
    retrograde = rng.random() < 0.12
    breathing, breath_hz, jitter = rng.exponential(0.018), rng.uniform(0.15, 0.4), rng.uniform(0.002, 0.015)
    turbulence, since_vpb = rng.exponential(0.025), 99
    scatter, even_scatter = rng.uniform(0.12, 0.3), rng.random() < 0.4
    times, labels = [rng.uniform(0, 1)], ["N"]
    while times[-1] < LENGTH_S:
        swing = breathing * np.sin(2 * np.pi * breath_hz * times[-1]) + rng.normal(0, jitter)
        interval_s = sinus_s * (1 + swing - turbulence * np.sin(since_vpb * np.pi / 6) * (since_vpb < 12))
        since_vpb += 1
        if kind == "step" and rng.random() < 0.03:
            sinus_s = float(np.clip(sinus_s * np.exp(rng.normal(0, 0.35)), 0.28, 2.4))
        if kind == "af":
            share = 1 + scatter * rng.uniform(-1.7, 1.7) if even_scatter else np.exp(rng.normal(0, scatter))
            interval_s = max(0.28, min(sinus_s, 1.2) * share)
        patterned = every and times[-1] % 40 > 12 and labels[-every:] == ["N"] * every
        if kind in "VS" and (patterned or (not every and rng.random() < 0.08)):
            early_s = max(0.3, interval_s * (coupling + rng.normal(0, 0.02)))
            count = 1 if every or rng.random() < 0.85 else 2
            times += [times[-1] + early_s * (beat + 1) for beat in range(count)]
            labels += [kind] * count
            # An atrial beat resets the sinus node. A VPB leaves it running, unless it is conducted backwards.
            if kind == "S" or retrograde:
                interval_s *= rng.uniform(1, 1.1) + (kind == "V") * 0.15
            else:
                interval_s = np.ceil((count * early_s + 0.45) / interval_s + 0.15) * interval_s - count * early_s
            since_vpb = 1 if kind == "V" else since_vpb
        times.append(times[-1] + interval_s)
        labels.append("N")
    return np.array(times), np.array(labels)


def pulse_shape(rng: Generator, interval_s: float) -> Floats:
    """Ejection, its reflection and the dicrotic wave, part of which drains slowly from the finger."""
    t = np.arange(0, 4, 1 / RATE_HZ / 4)
    scale = np.clip(interval_s / 0.85, 0.3, 1.3) ** rng.uniform(0.3, 0.7)
    peak_s, sharpness = rng.uniform(0.08, 0.2) * scale, rng.uniform(2.5, 6)

    def wave(delay_s: float) -> Floats:
        u = np.maximum(t - delay_s, 0) / peak_s
        return np.asarray((u * np.exp(1 - u)) ** sharpness)

    flow = wave(0) + rng.uniform(0, 0.6) * wave(rng.uniform(0.07, 0.15) * scale)
    flow += rng.uniform(0, 0.8) ** 2 * min(1, scale**2) * wave(rng.uniform(0.24, 0.4) * scale)
    stored = signal.lfilter([1], [1, -np.exp(-t[1] / (rng.uniform(0.15, 0.7) * scale))], flow)
    share = rng.uniform(0, 1)
    shape = (1 - share) * flow / flow.max() + share * stored / stored.max()
    return np.asarray(shape / shape.max())


def overshoot(rng: Generator, wave: Floats, onsets_s: Floats) -> None:
    """Some oximeters turn up their gain in a pause, and take it back with a jolt in the next pulse."""
    foot, gain, ceiling = np.percentile(wave, 5), rng.uniform(1.3, 3), rng.uniform(1.2, 3)
    for onset in (onsets_s * RATE_HZ).astype(int):
        pulse = wave[onset - rng.integers(30) : onset + rng.integers(15, 70)]
        pulse[:] = foot + np.minimum((pulse - foot) * gain, ceiling)


def render(rng: Generator, name: str, times_s: Floats, labels: Labels) -> Recording:
    intervals_s = np.diff(times_s, prepend=2 * times_s[0] - times_s[1])
    usual_s = float(np.median(intervals_s + np.roll(intervals_s, 1)) / 2)
    empty_s, filling_s = min(rng.uniform(0.2, 0.4), 0.55 * usual_s), rng.uniform(0.15, 0.6)
    sizes = np.maximum(-np.expm1((empty_s - intervals_s) / filling_s), 0) / -np.expm1((empty_s - usual_s) / filling_s)
    is_vpb = labels == "V"
    sizes *= np.where(is_vpb, np.clip(rng.uniform(-0.4, 0.8) + rng.normal(0, 0.1, len(sizes)), 0, 1), 1)
    sizes *= np.where(np.roll(is_vpb, 1), rng.uniform(0.9, 1.25), 1) * rng.normal(1, 0.03, len(sizes))
    sizes = np.minimum(sizes, 1.8)
    breath = 2 * np.pi * rng.uniform(0.12, 0.45)
    due_s = times_s + rng.uniform(0.01, 0.06) * (1 - sizes) + is_vpb * rng.uniform(0, 0.05)
    sizes *= 1 + rng.uniform(0, 0.2) * np.sin(breath * times_s)

    shape, fine_hz = pulse_shape(rng, usual_s), 4 * RATE_HZ
    kicks = np.zeros((LENGTH_S + 8) * fine_hz)
    np.add.at(kicks, np.clip(np.round((due_s + 4) * fine_hz).astype(int), 0, len(kicks) - 1), sizes)
    wave = signal.fftconvolve(kicks, shape)[: len(kicks) : 4]
    wave = signal.lfilter(*signal.butter(rng.integers(1, 3), rng.uniform(0.17, 0.9) ** 2, "high", fs=RATE_HZ), wave)
    wave = wave[4 * RATE_HZ :][: LENGTH_S * RATE_HZ]
    wave /= np.ptp(np.percentile(wave, [3, 97]))
    wave += rng.exponential(0.07) * np.sin(breath * np.arange(len(wave)) / RATE_HZ)
    wave += rng.exponential(0.008) * coloured_noise(rng, len(wave)) + rng.normal(0, rng.exponential(0.004), len(wave))
    if rng.random() < 0.12:
        tremor = signal.butter(2, rng.uniform(4, 8) * np.array([0.8, 1.25]), "band", fs=RATE_HZ)
        wave += rng.uniform(0.1, 0.6) * signal.lfilter(*tremor, rng.normal(size=len(wave)))
    if rng.random() < 0.15:  # automatic gain
        wave *= np.exp(signal.lfilter([0.03], [1, -0.97], np.repeat(rng.normal(0, 0.4, LENGTH_S // 6), 6 * RATE_HZ)))
    if rng.random() < 0.1:
        overshoot(rng, wave, due_s[(np.diff(due_s, prepend=0) > usual_s * 1.15) & (due_s > 2)])
    due_s += np.diff(shape).argmax() / fine_hz
    recording = Recording("synthetic", name, RATE_HZ, np.round(2000 * wave), due_s, labels, np.ones(len(due_s), bool))
    return as_oximeter(recording, rng.choice([60, 75, 100]), rng.choice([6, 7, 8, 12]))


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


def restless(rng: Generator, recording: Recording) -> Recording:
    """With slight motion throughout."""
    noise = coloured_noise(rng, len(recording.samples)) * rng.uniform(0.15, 0.9) * np.std(recording.samples)
    return replace(recording, samples=np.round(recording.samples + noise))


def arrested(rng: Generator, recording: Recording) -> Recording:
    """The pulses give way to noise of about their size, which must not inherit their credit."""
    stop_s = 7
    samples = recording.samples[: int(2.2 * stop_s * recording.rate_hz)] - np.median(recording.samples)
    noise = coloured_noise(rng, len(samples) + 200)[200:] * np.exp(rng.uniform(-1.5, 1)) * samples.std()
    share = np.clip((np.arange(len(samples)) / recording.rate_hz - stop_s) / 0.4 + 1, 0, 1)
    samples = np.round((1 - share) * samples + share * noise)
    return Recording("noise", recording.name, recording.rate_hz, samples, np.array([stop_s]), altered=True)


def pulseless(rng: Generator, name: str) -> Recording:
    noise = coloured_noise(rng, LENGTH_S * RATE_HZ) * np.exp(rng.uniform(-0.5, 7))
    if rng.random() < 0.25:  # breathing
        phase = 2 * np.pi * rng.uniform(0.1, 0.6) * np.arange(len(noise)) / RATE_HZ
        noise = rng.uniform(0, 0.3) ** 2 * noise + noise.std() * np.sin(phase)
    noise += rng.normal(0, rng.exponential(0.5), len(noise))
    return Recording("noise", name, RATE_HZ, np.round(noise), altered=True)


def synthetic_recordings(data: Path, rng: Generator) -> list[Recording]:
    """Invented rhythms, the labelled beats of the ECG databases, and noise without a pulse."""
    recordings = [render(rng, f"invented-{i}", *invented_rhythm(rng)) for i in range(800)]
    for beats in all_annotated(data):
        for start_s in range(0, min(int(beats.times_s[-1]) - LENGTH_S, 1700), 100):
            kept = (beats.times_s >= start_s) & (beats.times_s < start_s + LENGTH_S)
            labels = np.char.replace(beats.labels[kept], "Q", "?")
            if len(labels) > 20 and {"V", "S"} & set(labels) and np.diff(beats.times_s[kept]).min() > 0.2:
                recordings.append(render(rng, beats.name, beats.times_s[kept] - start_s, labels))
    spoilt = [disturbed(rng, recording) for recording in recordings[::4]]
    spoilt += [restless(rng, recording) for recording in recordings[1::6]]
    spoilt += [arrested(rng, recording) for recording in recordings[::3]]
    return recordings + spoilt + [pulseless(rng, f"noise-{i}") for i in range(500)]
