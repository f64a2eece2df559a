"""Turns one recording into many that another patient, lead, recorder or ward could have given."""

from dataclasses import replace

import numpy as np
from scipy import ndimage, signal

from ecg import episodes
from ecg.corpus import Floats, Recording
from ecg.noise import NoiseBank, band, stretch

EXCERPT_S = 200


def excerpt(rng: np.random.Generator, source: Recording) -> Recording:
    """Around an ectopic beat more often than chance would have it."""
    if source.duration_s <= EXCERPT_S:
        return replace(source, mv=source.mv.copy())
    around = source.beat_s[source.kinds == rng.choice(["V", "V", "S", "N"])]
    middle_s = rng.choice(around if len(around) else source.beat_s)
    return cropped(source, float(np.clip(middle_s - rng.uniform(0, EXCERPT_S), 0, source.duration_s - EXCERPT_S)))


def cropped(source: Recording, start_s: float) -> Recording:
    first = int(start_s * source.rate_hz)
    start_s = first / source.rate_hz
    kept = (source.beat_s >= start_s) & (source.beat_s < start_s + EXCERPT_S)
    return replace(
        source,
        mv=source.mv[first : first + int(EXCERPT_S * source.rate_hz)].copy(),
        beat_s=source.beat_s[kept] - start_s,
        kinds=source.kinds[kept],
        unlabelled=[(from_s - start_s, to_s - start_s) for from_s, to_s in source.unlabelled],
    )


def add_peaked_t_waves(rng: np.random.Generator, recording: Recording) -> None:
    """As a high potassium level gives them before dialysis."""
    rate_hz, width_s = recording.rate_hz, rng.uniform(0.025, 0.05)
    after_s = rng.uniform(0.23, 0.32) * np.sqrt(min(1, np.median(np.diff(recording.beat_s))))
    peaks = np.zeros(len(recording.mv) + int(rate_hz))
    peaks[((recording.beat_s + after_s) * rate_hz).astype(int)] = 1
    waves = np.convolve(peaks, signal.windows.gaussian(2 * int(3 * width_s * rate_hz) + 1, width_s * rate_hz), "same")
    recording.mv += waves[: len(recording.mv), None] * qrs_size(recording) * rng.uniform(-0.5, 1, recording.mv.shape[1])


def paced_shape(rng: np.random.Generator, source: Recording, paced: Recording) -> tuple[Floats, str]:
    """A VPB of this patient behind a spike, or the paced patient's beat brought to size; and whose it is."""
    own = episodes.whole_beats(source, "V")
    if own and rng.random() < 0.6:
        return episodes.with_spike(rng, episodes.cut_beat(source, rng.choice(own)), source.rate_hz), source.patient
    beat = episodes.cut_beat(paced, rng.choice(episodes.whole_beats(paced, "P")))
    length = round(episodes.BEFORE_S * source.rate_hz) + round(episodes.AFTER_S * source.rate_hz)
    beat = np.column_stack([stretch(lead, length / len(beat), length) for lead in beat.T]) @ rng.standard_normal((2, 2))
    return np.asarray(beat / np.ptp(beat, axis=0) * qrs_size(source) * rng.uniform(0.7, 2, 2)), paced.patient


def qrs_size(recording: Recording) -> Floats:
    reach = round(0.07 * recording.rate_hz)
    at = (recording.beat_s[:80, None] * recording.rate_hz).astype(int) + np.arange(-reach, reach)
    return np.asarray(np.median(np.ptp(recording.mv[np.clip(at, 0, len(recording.mv) - 1)], axis=1), 0) + 0.02)


def other_leads(rng: np.random.Generator, recording: Recording) -> Floats:
    """Any mix of two leads is another view of the same heart; at times the view changes midway."""
    mv = recording.mv - np.median(recording.mv[::50], 0)
    if mv.shape[1] < 2:
        return np.asarray(mv)
    size = qrs_size(recording)

    def view() -> Floats:
        angles = rng.uniform(0, np.pi, 2) if rng.random() < 0.5 else rng.permutation(2) * np.pi / 2
        return np.asarray(np.array([np.cos(angles), np.sin(angles)]) * np.sqrt(size.mean() / size)[:, None])

    viewed = mv @ view()
    if rng.random() < 0.15:
        at = rng.integers(len(mv))
        viewed[at:] = mv[at:] @ view() * np.exp(rng.uniform(-1.2, 1))
    return np.asarray(viewed[:, :1] if rng.random() < 0.3 else viewed)


def other_recorder(rng: np.random.Generator, recording: Recording) -> Recording:
    """Another pace and so another QRS width, another gain, and at times a monitor's filters or clipping."""
    pace, kinds = np.exp(rng.uniform(-0.2, 0.2)), recording.kinds
    if rng.random() < 0.07:
        pace, kinds = rng.uniform(0.45, 0.75), np.where(np.isin(kinds, ["N", "S"]), "B", kinds)
    mv = other_leads(rng, recording) * np.exp(rng.uniform(-0.5, 0.7))
    rate_hz = recording.rate_hz * pace
    if rate_hz < 100:
        mv, rate_hz = signal.resample_poly(mv, 2, 1, axis=0), rate_hz * 2
    if rng.random() < 0.3:
        mv = band(mv, rate_hz, rng.uniform(0.1, 0.9), rng.uniform(22, 45))
    if rng.random() < 0.1:
        mv = np.clip(mv, *np.percentile(mv[::7], [rng.uniform(0, 1.5), 100 - rng.uniform(0, 1.5)], axis=0))
    if rate_hz > 210 and rng.random() < 0.4:
        mv, rate_hz = signal.resample_poly(mv, 1, 2, axis=0), rate_hz / 2
    unlabelled = [(start_s / pace, end_s / pace) for start_s, end_s in recording.unlabelled]
    beat_s = recording.beat_s / pace
    return replace(recording, mv=mv, rate_hz=rate_hz, beat_s=beat_s, kinds=kinds, unlabelled=unlabelled)


def lose_lead(rng: np.random.Generator, lead: Floats, rate_hz: float) -> None:
    """For a while it is missing, or only drifts as a saturated amplifier does."""
    start = rng.integers(len(lead))
    lost = lead[start : start + int(rng.uniform(2, 60) * rate_hz)]
    drift = rng.uniform(-3, 3) * np.exp(-np.arange(len(lost)) / rate_hz / rng.uniform(0.5, 5))
    lost[:] = np.nan if rng.random() < 0.3 else drift + rng.uniform(0, 0.02) * rng.standard_normal(len(lost))


def with_noise(rng: np.random.Generator, recording: Recording, bank: NoiseBank) -> Recording:
    rate_hz, (length, leads), size = recording.rate_hz, recording.mv.shape, qrs_size(recording)
    added = np.zeros((length, leads))
    for _ in range(rng.choice([0, 2, 5, 10])):
        count = min(length, int(np.exp(rng.uniform(0, np.log(60))) * rate_hz))
        start = rng.integers(length - count + 1)
        level = np.exp(rng.uniform(np.log(0.03), np.log(0.45)) + 0.3 * rng.standard_normal(leads))
        if count < 15 * rate_hz and rng.random() < 0.1:
            level = np.exp(rng.uniform(np.log(0.45), np.log(1.5), leads))
        if leads > 1 and rng.random() < 0.45:
            level *= rng.permutation([rng.uniform(1, 3), rng.uniform(0, 0.15)])
        fade = np.clip(np.minimum(np.arange(count), np.arange(count)[::-1]) / (0.25 * rate_hz), 0, 1)[:, None]
        added[start : start + count] += bank.draw(rng, count, rate_hz)[:, :leads] * level * size * fade
    power = ndimage.uniform_filter1d(band(added, rate_hz, 3, 30) ** 2, int(0.5 * rate_hz), axis=0)
    ratio = np.sqrt(np.abs(power[np.arange(0, length - 1, rate_hz / 10).astype(int)])) / size
    mv = recording.mv + added
    for _ in range(rng.choice([0, 0, 0, 20])):
        mv[rng.integers(length), rng.integers(leads)] += rng.uniform(-3, 3)
    if leads > 1 and rng.random() < 0.25:
        lose_lead(rng, mv[:, rng.integers(leads)], rate_hz)
    return replace(recording, mv=mv.astype(np.float32), noise_ratio=ratio if recording.clean else None)


def variant(rng: np.random.Generator, source: Recording, paced: Recording, bank: NoiseBank) -> Recording:
    recording, chance = excerpt(rng, source), rng.random()
    if chance < 0.45 and source.clean:
        paced_beat, recording.donor = paced_shape(rng, source, paced) if chance < 0.12 else (None, "")
        recording, first_s = episodes.splice(rng, recording, episodes.Episodes(rng, source, paced_beat))
        if first_s < EXCERPT_S / 2 and rng.random() < (0.3 if paced_beat is None else 0.6):
            recording = cropped(recording, first_s)  # monitoring may begin in any rhythm
    elif chance > 0.9:
        add_peaked_t_waves(rng, recording)
    return with_noise(rng, other_recorder(rng, recording), bank)
