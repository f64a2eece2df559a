"""Rhythms that the databases hold too few of, built from each patient's own beats: runs, pauses and pacing."""

from dataclasses import replace

import numpy as np

from ecg.corpus import Floats, Recording

BEFORE_S, AFTER_S, QRS_END_S = 0.26, 0.5, 0.09
Beats = list[tuple[float, str]]  # time and kind


def cut_beat(source: Recording, index: int) -> Floats:
    at = round(source.beat_s[index] * source.rate_hz)
    wave = source.mv[at - round(BEFORE_S * source.rate_hz) : at + round(AFTER_S * source.rate_hz)]
    return np.asarray(wave - np.linspace(np.median(wave[: len(wave) // 4], 0), wave[-4:].mean(0), len(wave)))


def whole_beats(source: Recording, kinds: str) -> list[int]:
    """Those whose T wave ends before the next beat."""
    roomy = np.r_[False, (np.diff(source.beat_s)[1:] > AFTER_S + 0.04) & (source.beat_s[1:-1] > 1), False]
    return list(np.flatnonzero(roomy & np.isin(source.kinds, list(kinds))))


def draw_beat(
    canvas: Floats, rate_hz: float, t_s: float, beat: Floats, interval_s: float, lead_in_s: float, widening: float = 1
) -> None:
    """Adds a beat from `lead_in_s` before its QRS, with the T wave drawn in as the rate demands."""
    first = max(0, round((t_s - lead_in_s * widening) * rate_hz))
    end = min(len(canvas), round((t_s + AFTER_S * widening) * rate_hz))
    offset_s = (np.arange(first, end) / rate_hz - t_s) / widening
    hurry = max(1, (0.75 * widening / interval_s) ** 0.6)
    source_s = np.where(offset_s > QRS_END_S, QRS_END_S + (offset_s - QRS_END_S) * hurry, offset_s)
    taper = np.clip(np.minimum((offset_s + lead_in_s) / 0.04, (AFTER_S - source_s) / 0.08), 0, 1)
    for lead in range(canvas.shape[1]):
        wave = np.interp((source_s + BEFORE_S) * rate_hz, np.arange(len(beat)), beat[:, lead])
        canvas[first : first + len(wave), lead] += wave * taper


def spike(rng: np.random.Generator, offset_s: Floats, rate_hz: float) -> Floats:
    """A pacing spike of height 1, as sharp as the recorder's filters leave it, with its recharge tail."""
    width_s = max(rng.uniform(0.0015, 0.005), 0.6 / rate_hz)
    tail = (offset_s > 0) * np.exp(-np.abs(offset_s) / rng.uniform(0.01, 0.08)) * rng.uniform(-0.3, 0.1)
    return np.asarray(np.exp(-0.5 * (offset_s / width_s) ** 2) + tail)[:, None]


def with_spike(rng: np.random.Generator, beat: Floats, rate_hz: float) -> Floats:
    offset_s = np.arange(len(beat)) / rate_hz - BEFORE_S + rng.uniform(0.04, 0.09)
    size = np.ptp(beat, axis=0) * np.exp(rng.uniform(-2.2, 0.7, beat.shape[1])) * rng.choice([-1, 1], beat.shape[1])
    return np.asarray(beat + spike(rng, offset_s, rate_hz) * size)


class Episodes:
    """Each method draws one episode on an empty canvas, and returns its beats."""

    def __init__(self, rng: np.random.Generator, source: Recording, paced_beat: Floats | None) -> None:
        self.rng, self.source, self.rate_hz = rng, source, source.rate_hz
        self.normal, self.ventricular = whole_beats(source, "N"), whole_beats(source, "V")
        self.paced_beat = paced_beat
        self.interval_s = max(0.5, float(np.median(np.diff(source.beat_s))))
        self.pacing_interval_s = float(np.clip(self.interval_s * rng.uniform(0.97, 1.15), 0.65, 1.2))

    def _pick(self, beats: list[int]) -> Floats:
        return cut_beat(self.source, self.rng.choice(beats))

    def _p_wave(self, beat: Floats) -> Floats:
        return np.asarray(beat * np.clip((BEFORE_S - 0.07 - np.arange(len(beat)) / self.rate_hz) / 0.03, 0, 1)[:, None])

    def _run(self, canvas: Floats, shapes: list[Floats], interval_s: float, kind: str, widening: float = 1) -> Beats:
        beats, t_s, jitter = [], self.rng.uniform(0.04, 0.15), self.rng.uniform(0.01, 0.1)
        while t_s < len(canvas) / self.rate_hz - 0.55:
            shape = shapes[self.rng.integers(len(shapes))] * self.rng.uniform(0.9, 1.1, canvas.shape[1])
            draw_beat(canvas, self.rate_hz, t_s, shape, interval_s, 0.14, widening)
            beats.append((t_s, kind))
            t_s += max(0.24, interval_s * (1 + jitter * self.rng.standard_normal()))
        return beats

    def ventricular_run(self, canvas: Floats) -> Beats:
        shapes = [self._pick(self.ventricular) for _ in range(self.rng.choice([1, 1, 2]))]
        return self._run(canvas, shapes, self.rng.uniform(0.27, 0.65), "V", self.rng.uniform(0.9, 1.3))

    def slow_wide_run(self, canvas: Floats) -> Beats:
        """As in a dying or poisoned heart."""
        widening = self.rng.uniform(1, 1.9)
        return self._run(canvas, [self._pick(self.ventricular)], self.rng.uniform(0.6, 1.3) * widening, "V", widening)

    def flutter(self, canvas: Floats) -> Beats:
        """A skewed sine at 170 to 310 a minute; each cycle's steepest moment counts as its beat."""
        t_s, leads = np.arange(len(canvas)) / self.rate_hz, canvas.shape[1]
        sway = np.sin(self.rng.uniform(1, 3) * t_s[:, None] + self.rng.uniform(0, 7, leads))
        cycles = t_s * self.rng.uniform(2.8, 5.2) + 0.12 * sway[:, 0]
        angle = 2 * np.pi * cycles[:, None] + self.rng.uniform(-0.7, 0.7, leads)
        wave = np.sin(angle) + self.rng.uniform(0.1, 0.5) * np.sin(2 * angle + self.rng.uniform(-1, 1, leads))
        size = np.ptp(self._pick(self.normal), axis=0) * self.rng.uniform(0.25, 1.1, leads)
        fade = np.clip(np.minimum(t_s, t_s[-1] - 0.3 - t_s) / 0.15, 0, 1)[:, None]
        canvas += wave * size * (1 + 0.25 * sway) * fade * self.rng.choice([-1, 1], leads)
        return [(float(t), "V") for t in t_s[1:][np.diff(np.floor(cycles)) > 0] if 0.1 < t < t_s[-1] - 0.38]

    def atrial_run(self, canvas: Floats) -> Beats:
        """As many above 190 a minute as below: there the T wave most deforms the next QRS."""
        interval_s = self.rng.uniform(0.24, 0.32) if self.rng.random() < 0.5 else self.rng.uniform(0.32, 0.5)
        return self._run(canvas, [self._pick(self.normal) for _ in range(3)], interval_s, "S")

    def bundle_branch_block(self, canvas: Floats) -> Beats:
        """Sinus beats, on time and behind their P waves, of which most or all are conducted another way."""
        leads, beats, blocked_share = canvas.shape[1], [], self.rng.choice([0.6, 1])
        turn, widening = np.eye(leads) * 0.5 + 0.6 * self.rng.standard_normal((leads, leads)), self.rng.uniform(1, 1.6)
        t_s = self.interval_s - 0.42
        while t_s < len(canvas) / self.rate_hz - 0.3:
            beat = self._pick(self.normal)
            p_wave, blocked = self._p_wave(beat), self.rng.random() < blocked_share
            draw_beat(canvas, self.rate_hz, t_s, p_wave, 1, BEFORE_S)
            rest = (beat - p_wave) @ turn if blocked else beat - p_wave
            draw_beat(canvas, self.rate_hz, t_s, rest, self.interval_s, 0.14, widening if blocked else 1)
            beats.append((t_s, "N"))
            t_s += self.interval_s * self.rng.uniform(0.96, 1.04)
        return beats

    def standstill(self, canvas: Floats) -> Beats:
        """Nothing, P waves that are not conducted, or pacing spikes that do not capture."""
        p_wave = self._p_wave(self._pick(self.normal))
        if self.rng.random() < 0.3:
            offset_s = np.arange(len(p_wave)) / self.rate_hz - BEFORE_S
            p_wave = spike(self.rng, offset_s, self.rate_hz) * self.rng.uniform(-2, 2, canvas.shape[1])
        if self.rng.random() < 0.8:
            for t_s in np.arange(0.4, len(canvas) / self.rate_hz - 0.3, self.rng.uniform(0.6, 1.1)):
                draw_beat(canvas, self.rate_hz, t_s, p_wave, 1, BEFORE_S)
        return []

    def r_on_t(self, canvas: Floats) -> Beats:
        """VPBs so early that they fall on the T wave."""
        beats, interval_s = [], self.rng.uniform(0.45, 0.8)
        t_s = max(0.15, interval_s - 0.42)
        while t_s < len(canvas) / self.rate_hz - 0.8:
            draw_beat(canvas, self.rate_hz, t_s, self._pick(self.normal), interval_s, 0.2)
            beats.append((t_s, "N"))
            if self.rng.random() < 0.4:
                beats.append((t_s + self.rng.uniform(0.26, 0.36), "V"))
                draw_beat(canvas, self.rate_hz, beats[-1][0], self._pick(self.ventricular), interval_s, 0.12)
                t_s += interval_s
            t_s += interval_s
        return beats

    def heart_block(self, canvas: Floats) -> Beats:
        """Large, fast P waves, of which none is conducted, and a slow escape rhythm."""
        p_wave = self._p_wave(self._pick(self.normal)) * self.rng.uniform(1, 2.5, canvas.shape[1])
        narrowing = self.rng.uniform(0.6, 1)
        for t_s in np.arange(0.4, len(canvas) / self.rate_hz - 0.3, self.rng.uniform(0.42, 0.9)):
            draw_beat(canvas, self.rate_hz, t_s, p_wave, 1, BEFORE_S, narrowing)
        if self.ventricular:
            return self._run(canvas, [self._pick(self.ventricular)], self.rng.uniform(1.4, 3.3), "V", 1.3)
        return self._run(canvas, [self._pick(self.normal)], self.rng.uniform(1.4, 2.5), "B")

    def long_qt(self, canvas: Floats) -> Beats:
        """A slow rhythm whose tall T waves come as late as a VPB would."""
        beat, interval_s, beats = self._pick(self.normal), self.rng.uniform(1.1, 2), []
        qt_s, width_s = self.rng.uniform(0.36, 0.58), self.rng.uniform(0.04, 0.09)
        height = np.ptp(beat, axis=0) * self.rng.uniform(-0.6, 0.7, canvas.shape[1])
        for t_s in np.arange(interval_s - 0.42, len(canvas) / self.rate_hz - 0.8, interval_s):
            draw_beat(canvas, self.rate_hz, t_s, beat, interval_s, BEFORE_S)
            offset_s = np.arange(len(canvas)) / self.rate_hz - t_s - qt_s
            canvas += np.exp(-0.5 * (offset_s / np.where(offset_s < 0, width_s, 0.7 * width_s)) ** 2)[:, None] * height
            beats.append((float(t_s), "N"))
        return beats

    def pacing(self, canvas: Floats) -> Beats:
        """Paced beats at a fixed rate, some of them fused with a conducted beat, and now and then a VPB."""
        assert self.paced_beat is not None
        beats: Beats = []
        fused_share, interval_s = self.rng.choice([0, 0.15, 0.6]), self.pacing_interval_s
        t_s, first_fused = interval_s - 0.42, self.rng.random() < 0.5
        while t_s < len(canvas) / self.rate_hz - 0.5:
            conducted = self.rng.uniform(0.2, 0.9) * (self.rng.random() < fused_share or (first_fused and not beats))
            shape = (1 - conducted) * self.paced_beat + conducted * self._pick(self.normal)
            draw_beat(canvas, self.rate_hz, t_s, shape * self.rng.uniform(0.93, 1.07), 1, 0.2)
            beats.append((t_s, "P"))
            if self.ventricular and self.rng.random() < 0.04 and t_s < len(canvas) / self.rate_hz - 2:
                t_s += interval_s * self.rng.uniform(0.55, 0.8)
                draw_beat(canvas, self.rate_hz, t_s, self._pick(self.ventricular), 1, 0.14)
                beats.append((t_s, "V"))
            t_s += interval_s + 0.006 * self.rng.standard_normal()
        return beats


def splice(rng: np.random.Generator, into: Recording, episodes: Episodes) -> tuple[Recording, float]:
    """Inserts episodes after some of the normal beats, and tells when the first begins."""
    if episodes.paced_beat is not None:
        kinds, (shortest_s, longest_s) = [episodes.pacing], rng.choice([(2, 8), (4, 30), (20, 120)])
    else:
        kinds = [episodes.atrial_run, episodes.standstill, episodes.bundle_branch_block, episodes.flutter] * 2
        kinds += [episodes.atrial_run, episodes.heart_block, episodes.long_qt]
        shortest_s, longest_s = 2, 14
        if episodes.ventricular:
            kinds += [episodes.ventricular_run] * 7 + [episodes.r_on_t] * 3 + [episodes.slow_wide_run]
    places, at = whole_beats(into, "N"), 0
    for index in sorted(set(rng.choice(places, 6)) if places and episodes.normal else [], reverse=True):
        at = round((into.beat_s[index] + 0.42) * into.rate_hz)
        length = round(np.exp(rng.uniform(np.log(shortest_s), np.log(longest_s))) * into.rate_hz)
        canvas = into.mv[at] + rng.uniform(0.002, 0.015) * rng.standard_normal((length, into.mv.shape[1]))
        beats = kinds[rng.integers(len(kinds))](canvas)
        new_s, later_s = [at / into.rate_hz + t_s for t_s, _ in beats], into.beat_s[index + 1 :] + length / into.rate_hz
        into = replace(
            into,
            mv=np.r_[into.mv[:at], canvas, into.mv[at:]],
            beat_s=np.r_[into.beat_s[: index + 1], new_s, later_s],
            kinds=np.array([*into.kinds[: index + 1], *(kind for _, kind in beats), *into.kinds[index + 1 :]]),
        )
    return into, at / into.rate_hz
