"""What is known of the premature beats at each pulse, and how much each pulse counts in a fit."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import ndimage

from ppg.recording import Flags, Floats, Integers, Recording

HIDDEN, OWN = range(2)  # the places: without a pulse in the interval before, and at the pulse
NORMAL, ATRIAL, VENTRICULAR = range(3)
# As in src/ppg/lessons.c.
EARLIEST_S, LATEST_S = 0.12, 0.2
# One patient's beats or strips of a kind count in full up to so many, and beyond that by their square root.
PLENTY = {ATRIAL: 30, VENTRICULAR: 15}
PLENTY_OF_STRIPS = 40
DOUBTFUL_WEIGHT = 0.6
POSSIBLE_IN_STRIP = {
    "sinus": (True, False, False),
    "af": (True, False, False),
    "svt": (True, True, False),
    "pac": (True, True, False),
    "pvc": (True, True, True),
    "vt": (True, True, True),
}
PRESENT_IN_STRIP = {"pac": ATRIAL, "pvc": VENTRICULAR}


@dataclass
class Answers:
    possible: Flags  # by pulse, place and kind
    weight: Floats
    # Some strips are only known to hold a premature beat somewhere: the strip's number or -1, and the beat's kind.
    strip: Integers
    strip_kind: Integers

    def __getitem__(self, rows: Integers | Flags) -> "Answers":
        return Answers(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list["Answers"], axis: int = 0) -> "Answers":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts], axis) for field in fields(cls)))

    @property
    def premature(self) -> Flags:
        return np.asarray(~self.possible[..., HIDDEN, NORMAL] | ~self.possible[..., OWN, NORMAL])

    @property
    def known(self) -> Flags:
        return np.asarray(~self.possible[..., OWN, :].all(-1) | (self.strip >= 0))


def answers_in_strips(recording: Recording, pulses_s: Floats) -> Answers:
    strips = recording.strip_of(pulses_s)
    rhythms, inverse, counts = np.unique(recording.strips, return_inverse=True, return_counts=True)
    own = inverse[strips]
    possible = np.array([[POSSIBLE_IN_STRIP[rhythm]] * 2 for rhythm in rhythms])[own]
    kinds = np.array([PRESENT_IN_STRIP.get(rhythm, NORMAL) for rhythm in rhythms])[own]
    weights = np.minimum(np.sqrt(PLENTY_OF_STRIPS / counts), 1)[own]
    return Answers(possible, weights, np.where(kinds == NORMAL, -1, strips), kinds)


def nearest(times_s: Floats, to_s: Floats) -> Integers:
    return np.asarray(np.searchsorted((times_s[1:] + times_s[:-1]) / 2, to_s))


def followed_due_s(recording: Recording, pulses_s: Floats) -> Floats:
    """The due times, following the slow drift of the transit time."""
    beats = nearest(recording.due_s, pulses_s)
    late_s = pulses_s - recording.due_s[beats]
    plain = (np.abs(late_s) < 0.15) & (recording.labels[beats] == "N")
    if plain.sum() < 10:
        return recording.due_s
    drift_s = np.interp(recording.due_s, pulses_s[plain], ndimage.median_filter(late_s[plain], 15))
    return np.asarray(recording.due_s + drift_s)


def unknown_beats(recording: Recording) -> Flags:
    """Runs of VPBs are for the ECG to tell. A doubtful VPB that leaves the rhythm as it was is mostly noise."""
    is_vpb = recording.labels == "V"
    in_run = ndimage.binary_opening(is_vpb, np.ones(3))
    intervals_s = np.diff(recording.due_s, prepend=recording.due_s[0] - 1)
    sinus_s = ndimage.median_filter((intervals_s + np.roll(intervals_s, -1)) / 2, 9)
    on_time = (intervals_s > 0.95 * sinus_s) & (np.roll(intervals_s, -1) < 1.05 * sinus_s)
    return np.asarray((recording.labels == "?") | in_run | (intervals_s > 4) | (is_vpb & on_time))


def answers_from_beats(recording: Recording, pulses_s: Floats) -> Answers:
    count, due_s, unknown = len(pulses_s), followed_due_s(recording, pulses_s), unknown_beats(recording)
    beats = nearest(due_s, pulses_s)
    unsure = unknown[beats] | (np.abs(pulses_s - due_s[beats]) > 2)
    kinds, weights = np.zeros((count, 2), int), np.ones(count)
    for beat in np.flatnonzero((recording.labels != "N") | unknown):
        pulse = int(np.searchsorted(pulses_s, due_s[beat] - EARLIEST_S))
        if not 0 < pulse < count:
            continue
        place = OWN if pulses_s[pulse] < due_s[beat] + LATEST_S else HIDDEN
        kinds[pulse, place] = max(kinds[pulse, place], VENTRICULAR if recording.labels[beat] == "V" else ATRIAL)
        unsure[pulse] |= unknown[beat]
        weights[pulse] = 1 if recording.certain[beat] else DOUBTFUL_WEIGHT
    if recording.source != "synthetic":
        for kind, plenty in PLENTY.items():
            own = (kinds.max(1) == kind) & ~unsure
            weights[own] *= min(1, np.sqrt(plenty / max(own.sum(), 1)))
    possible = (kinds[..., None] == np.arange(3)) | unsure[:, None, None]
    return Answers(possible, weights, np.full(count, -1), np.zeros(count, int))


def answers_for(recording: Recording, pulses_s: Floats, after_gap: Flags) -> Answers:
    answers = (answers_in_strips if recording.strips else answers_from_beats)(recording, pulses_s)
    answers.possible[after_gap, HIDDEN] = True
    return answers
