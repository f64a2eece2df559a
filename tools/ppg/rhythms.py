"""Heart beats for the synthetic PPGs: excerpts of the annotated ECG databases, and invented rhythms."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from ppg.oximeters import log_uniform
from rhythm.recordings import Beats, all_annotated, annotated, records

SHORTEST_INTERVAL_S = 0.28
# A spell of bigeminy or of block begins after about so many beats.
BEATS_BETWEEN_SPELLS = 25
LASTING_SPELL_BEATS = 150
# The range of a dropped beat's interval, in sinus intervals: in sinus arrest, in Wenckebach block and in Mobitz II.
BLOCK_LENGTHS = np.array([[1.3, 3], [1.6, 1.95], [2, 2]])


def excerpts(data: Path, rng: Generator, count: int, length_s: float) -> Iterator[Beats]:
    """Each is around a premature beat. They are mostly sped up, since the ill have faster hearts."""
    patients = all_annotated(data) + [annotated(record, ".ecg") for record in records(data / "holter")]
    kinds = [(beats, beats.times_s[beats.labels == kind]) for beats in patients for kind in "VS"]
    chances = np.sqrt([min(len(times_s), 100) for _, times_s in kinds])
    for drawn in rng.choice(len(kinds), count, p=chances / chances.sum()):
        beats, premature_s = kinds[drawn]
        start_s = rng.choice(premature_s) - rng.uniform(10, length_s - 10)
        kept = slice(*np.searchsorted(beats.times_s, [start_s, start_s + length_s]))
        times_s, intervals_s = beats.times_s[kept], np.diff(beats.times_s[kept])
        if len(times_s) > 0.65 * length_s and intervals_s.min() > 0.22 and intervals_s.max() < 4:
            labels = np.char.replace(beats.labels[kept], "Q", "?")
            yield Beats(beats.name, (times_s - times_s[0]) * rng.uniform(0.75, 1.1), labels)


@dataclass
class Focus:
    """Where premature beats come from."""

    kind: str
    coupling: float  # in sinus intervals
    scatter: float
    chance: float  # at each sinus beat
    every: int  # in a spell of bigeminy or the like it fires after so many normal beats; 0 if it has no spells
    spell_beats: float
    repeats: float  # the chance of a couplet
    resets_sinus: bool  # as an atrial beat does, and a VPB that is conducted backwards
    return_delay: float  # of the sinus node after a reset, in sinus intervals
    in_spell: bool = False

    @classmethod
    def invented(cls, rng: Generator, kind: str, sinus_s: float) -> "Focus":
        return cls(
            kind,
            coupling=float(np.clip(rng.normal(0.68, 0.1) * (sinus_s / 0.75) ** -0.35, 0.4, 0.95)),
            scatter=rng.exponential(0.02 if kind == "V" else 0.045),
            chance=log_uniform(rng, 0.014, 0.14),
            every=rng.choice([0, 0, 0, 0, 0, 1, 1, 2, 3]),
            spell_beats=log_uniform(rng, 8, LASTING_SPELL_BEATS),
            repeats=rng.choice([0, 0, 0.1, 0.4]),
            resets_sinus=kind == "S" or rng.random() < 0.1,
            return_delay=rng.uniform(0, 0.3),
        )

    def fires(self, rng: Generator, labels: list[str]) -> bool:
        beats_to_change = self.spell_beats if self.in_spell else BEATS_BETWEEN_SPELLS
        self.in_spell ^= bool(self.every and rng.random() * beats_to_change < 1)
        return self.in_spell and labels[-self.every :] == ["N"] * self.every or rng.random() < self.chance

    def intervals_s(self, rng: Generator, sinus_s: float) -> list[float]:
        """Up to each premature beat, and then to the next sinus beat."""
        coupling_s = sinus_s * min(self.coupling + rng.normal(0, self.scatter), 0.97)
        count = 1 + (rng.random() < self.repeats)
        count += (self.kind == "S" and rng.random() < self.repeats / 2) * rng.integers(1, 5)
        early_s = np.maximum(coupling_s * np.r_[1, rng.uniform(0.8, 1.1, count - 1)], SHORTEST_INTERVAL_S)
        if not self.resets_sinus:  # The sinus node runs on, and its first beat after the refractory time is conducted.
            return [*early_s, np.ceil((early_s.sum() + 0.42) / sinus_s + 0.05) * sinus_s - early_s.sum()]
        pause_s = sinus_s * (1 + self.return_delay + rng.normal(0, 0.03))
        return [*early_s, min(pause_s, 2 * sinus_s - early_s[0]) if count == 1 and rng.random() < 0.85 else pause_s]


def sinus_interval_s(rng: Generator, kind: str) -> float:
    if kind == "bigeminy":  # The faster it is, the harder a VPB's pulse is to tell from the dicrotic wave.
        return 60 / rng.uniform(70, 130)
    if kind in ("steady", "stepping") and rng.random() < 0.7:
        return 60 / log_uniform(rng, 25, 220)
    return float(np.clip(np.exp(rng.normal(-0.28, 0.25)), 0.42, 1.5))


def invented(rng: Generator, length_s: float) -> Beats:
    """25 to 220 a minute: steady, stepping, fibrillating, with dropped beats, in 2:1 block, or with ectopic foci."""
    shares = dict(steady=0.09, stepping=0.06, af=0.13, block=0.07, halved=0.08, bigeminy=0.05, ectopic=0.52)
    kind = rng.choice(list(shares), p=list(shares.values()))
    sinus_s = sinus_interval_s(rng, kind)
    kinds = rng.choice(["V", "S", "VS", "VV", "SS", "VSS"], p=[0.36, 0.3, 0.18, 0.06, 0.06, 0.04])
    foci = [Focus.invented(rng, focus, sinus_s) for focus in kinds if kind == "ectopic"]
    if kind == "bigeminy":
        foci = [replace(Focus.invented(rng, "V", sinus_s), every=1, spell_beats=LASTING_SPELL_BEATS, repeats=0)]
    breathing, breath_hz, jitter = rng.exponential(0.014), rng.uniform(0.15, 0.45), 0.001 + rng.exponential(0.005)
    turbulence, af_scatter = rng.exponential(0.015), rng.uniform(0.16, 0.5)
    block_chance, (shortest_block, longest_block) = rng.uniform(0.02, 0.3), rng.choice(BLOCK_LENGTHS)
    times_s, labels, drift, since_vpb, halved = [rng.uniform(0, 1)], ["N"], 0.0, 99, False
    while times_s[-1] < length_s:
        drift += rng.normal(-0.02 * drift, 0.003)
        swing = drift + breathing * np.sin(2 * np.pi * breath_hz * times_s[-1]) + rng.normal(0, jitter)
        intervals_s = [sinus_s * (1 + swing - turbulence * np.sin(since_vpb * np.pi / 6) * (since_vpb < 12))]
        since_vpb += 1
        if kind == "stepping" and rng.random() < 0.03:
            sinus_s = float(np.clip(sinus_s * np.exp(rng.normal(0, 0.35)), SHORTEST_INTERVAL_S, 2.4))
        if kind == "af":
            share = 0.45 + 0.55 * np.exp(rng.normal(0, af_scatter))
            intervals_s = [max(SHORTEST_INTERVAL_S, min(sinus_s, 1.2) * share)]
        if kind == "block" and rng.random() < block_chance:
            intervals_s[0] *= rng.uniform(shortest_block, longest_block)
        halved ^= kind == "halved" and rng.random() * (LASTING_SPELL_BEATS if halved else BEATS_BETWEEN_SPELLS) < 1
        intervals_s[0] *= 1 + halved
        if focus := next((focus for focus in foci if focus.fires(rng, labels)), None):
            intervals_s = focus.intervals_s(rng, intervals_s[0])
            labels += [focus.kind] * (len(intervals_s) - 1)
            since_vpb = 1 if focus.kind == "V" else since_vpb
        times_s += list(times_s[-1] + np.cumsum(intervals_s))
        labels.append("N")
    return Beats("invented", np.array(times_s), np.array(labels))
