"""The right answer to each question that the analyser puts to a model, or UNKNOWN."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ppg.recording import Flags, Floats, Integers, Recording

UNKNOWN = -1
PN, PV, PN0, PN1 = range(4)

# A pulse lies this near to when it is due. A premature one is weak, and so travels more slowly.
ON_TIME_S = 0.09
PREMATURE_LATE_S = 0.18
PREMATURE_SHARE = 0.88
# In a clean wave transit time changes by less than this from one normal beat to the next.
STEADY_TRANSIT_S = 0.045


def throughout(flags: Flags, reach: int) -> Flags:
    return np.asarray(ndimage.minimum_filter1d(flags.astype(int), 2 * reach + 1) > 0)


@dataclass
class Match:
    """Heart beats paired with upstrokes or pulses."""

    pulse_of: Integers  # for each beat, or -1
    beat_of: Integers  # for each pulse, or -1
    premature: Flags  # for each beat
    nearest: Integers  # beat, for each pulse
    steepness: Floats  # for each pulse

    @classmethod
    def of(cls, recording: Recording, times_s: Floats) -> "Match":
        due_s = recording.due_s
        intervals_s = np.diff(due_s, prepend=2 * due_s[0] - due_s[1])
        premature = intervals_s < PREMATURE_SHARE * ndimage.percentile_filter(intervals_s, 65, 11)
        premature |= np.isin(recording.labels, ["V", "S"])
        steepness = recording.steepness(times_s)
        firsts = np.searchsorted(times_s, due_s - ON_TIME_S)
        lasts = np.searchsorted(times_s, due_s + np.where(premature, PREMATURE_LATE_S, ON_TIME_S))
        pulse_of = np.where(lasts > firsts, firsts, -1)
        for beat in np.flatnonzero(lasts > firsts + 1):
            pulse_of[beat] += steepness[firsts[beat] : lasts[beat]].argmax()
        beat_of = np.full(len(times_s), -1)
        beat_of[pulse_of[pulse_of >= 0]] = np.flatnonzero(pulse_of >= 0)
        nearest = np.searchsorted((due_s[1:] + due_s[:-1]) / 2, times_s)
        return cls(pulse_of, beat_of, premature, nearest, steepness)

    def certain(self, recording: Recording, times_s: Floats) -> Flags:
        """For each pulse, whether the beats around it are all known."""
        due_s = recording.due_s
        spaced = np.diff(due_s, prepend=due_s[0]) < 3
        within = (times_s > due_s[0] - ON_TIME_S) & (times_s < due_s[-1] + ON_TIME_S)
        return np.asarray(throughout(recording.certain & spaced, 2)[self.nearest] & within)


def pulses_in_sinus_strips(recording: Recording, times_s: Floats) -> Integers:
    """Where the steepest upstrokes of a sinus strip are evenly spaced, they are its pulses."""
    answers, steepness = np.full(len(times_s), UNKNOWN), recording.steepness(times_s)
    strips = recording.strip_of(times_s)
    for strip in np.flatnonzero(np.array(recording.strips) == "sinus"):
        own = np.flatnonzero(strips == strip)
        for threshold in (0.55, 0.7, 0.85):
            pulses = own[steepness[own] > threshold]
            intervals_s = np.diff(times_s[pulses])
            if len(pulses) > 6 and np.ptp(intervals_s) < 0.2 * intervals_s.mean() and 0.5 < intervals_s.mean() < 1.4:
                answers[own[0] if times_s[pulses[0]] % recording.strip_s < 0.8 else pulses[0] : pulses[-1]] = 0
                answers[pulses] = 1
                break
    return answers


def is_pulse(recording: Recording, times_s: Floats) -> Integers:
    """Known only where the wave follows the beats. What the finder makes of noise is for the quality to catch."""
    if recording.strips:
        return pulses_in_sinus_strips(recording, times_s)
    match = Match.of(recording, times_s)
    followed = match.premature | ((match.pulse_of >= 0) & (match.steepness[match.pulse_of] > 0.25))
    followed[match.nearest[(match.beat_of < 0) & (match.steepness > 0.9)]] = False
    known = match.certain(recording, times_s) & throughout(followed, 2)[match.nearest]
    # So faint an upstroke may be the premature beat's pulse, or a dicrotic wave in the same place.
    known &= (match.beat_of < 0) | (match.steepness > 0.1)
    return np.where(known, match.beat_of >= 0, UNKNOWN)


def is_readable(recording: Recording, times_s: Floats) -> Integers:
    """A pulse is readable if it and most of its neighbours are heart beats, on time, with none missed."""
    if recording.strips:
        return np.full(len(times_s), 1)
    if recording.source == "noise":
        return np.where(times_s > recording.due_s.max(initial=0), 0, UNKNOWN)
    match = Match.of(recording, times_s)
    beat, matched = match.beat_of, match.beat_of >= 0
    missed = np.cumsum((match.pulse_of < 0) & ~match.premature & recording.is_whole(recording.due_s))[match.nearest]
    lateness_s = times_s - recording.due_s[match.nearest]
    normal = matched & throughout(~match.premature, 1)[beat]
    jumped = normal & np.roll(normal, 1) & (np.abs(lateness_s - np.roll(lateness_s, 1)) > STEADY_TRANSIT_S)
    right = matched & ~jumped & (np.diff(missed, prepend=missed[0]) == 0)
    share = ndimage.uniform_filter1d(right.astype(float), 5)
    # An even train of pulses that the ECG does not follow says more about the ECG.
    intervals_s = np.diff(times_s, prepend=0)
    even = ndimage.maximum_filter1d(intervals_s, 7) < 1.12 * ndimage.minimum_filter1d(intervals_s, 7)
    wrong = (~right | (share < 0.5)) & match.certain(recording, times_s) & ~even
    return np.where(right & (share > 0.7), 1, np.where(wrong, 0, UNKNOWN))


def beats_behind(recording: Recording, pulses_s: Floats) -> list[str]:
    """For each pulse, the labels of the beats since the pulse before, its own last: "VN" follows a pulseless VPB.

    Its own is "-" if it is no beat, and "?" if that is not known.
    """
    match = Match.of(recording, pulses_s)
    certain = match.certain(recording, pulses_s)
    unseen = np.flatnonzero(match.pulse_of < 0)
    behind = [""] * (len(pulses_s) + 1)
    for beat, pulse in zip(unseen, np.searchsorted(pulses_s, recording.due_s[unseen])):
        behind[pulse] += recording.labels[beat]
    own = np.where(certain, np.where(match.beat_of >= 0, recording.labels[match.beat_of], "-"), "?")
    return [hidden + label for hidden, label in zip(behind, own)]


def pulse_type(recording: Recording, pulses_s: Floats) -> Integers:
    """Gil's four types, around single VPBs between sinus beats, as in the papers."""
    behind = beats_behind(recording, pulses_s)
    types = {("N", "N"): PN, ("VN", "N"): PN, ("N", "V"): PV, ("N", "VN"): PN0, ("V", "N"): PN1}
    types |= {("VN", "V"): PV, ("VN", "VN"): PN0}
    answers = np.array([UNKNOWN] + [types.get(pair, UNKNOWN) for pair in zip(behind, behind[1:])])
    return answers[: len(behind)]
