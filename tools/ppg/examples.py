"""The features that the analyser gives the context and the pause network, with the right answers."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ppg.analyser import Analyser
from ppg.ectopy_truth import Answers, answers_for
from ppg.recording import Flags, Floats, Integers, Recording

# A pulse amid intervals that differ by less than this share is plain. Those are most, and teach little.
PLAIN_CHANGE = 0.04
# The pause network keeps these shares of the plain and of the other normal pulses, and weighs them up in return.
KEPT_PLAIN, KEPT_NORMAL = 0.04, 0.4


@dataclass
class Examples:
    """One recording's."""

    source: str
    fold: int | None
    altered: bool
    pulse_features: Floats
    followers: Integers  # how many later pulses had been read when each was labelled
    plain: Flags
    answers: Answers
    pause_features: Floats
    pause_answers: Answers


def examples_of(analyser: Analyser, recording: Recording, rng: Generator) -> Examples | None:
    trace = analyser.run(recording, "memory", "pause")
    read, paused, pulses = trace.questions["memory"], trace.questions["pause"], trace.pulses
    if len(paused.times_s) < 8:
        return None
    # When the wave is turned over, the pulses that were read before are found again.
    kept = read.times_s < np.minimum.accumulate(np.r_[read.times_s[1:], np.inf][::-1])[::-1]
    times_s = read.times_s[kept]
    labelled = np.searchsorted(times_s, pulses["t_s"]).clip(0, len(times_s) - 1)
    followers = np.zeros(len(times_s), int)
    followers[labelled] = np.maximum(pulses["pulses_read"] - 1 - np.flatnonzero(kept)[labelled], 0)
    intervals_s = np.diff(times_s, prepend=0)
    answers = answers_for(recording, times_s, (intervals_s > 4) | recording.loses_samples_between(times_s))
    ripples = np.setdiff1d(np.arange(len(times_s)), labelled)
    answers.possible[ripples] = True
    steady = np.abs(np.diff(intervals_s, prepend=0)) < PLAIN_CHANGE * intervals_s
    plain = steady & np.roll(steady, -1) & ~answers.premature

    asked = np.searchsorted(times_s, paused.times_s).clip(0, len(times_s) - 1)
    chances = np.where(answers.premature | (answers.strip >= 0), 1, np.where(plain, KEPT_PLAIN, KEPT_NORMAL))
    drawn = (rng.random(len(asked)) < chances[asked]) & answers.known[asked]
    pause_answers = replace(answers, weight=answers.weight / chances)[asked[drawn]]
    return Examples(
        recording.source, recording.fold, recording.altered, read.features[kept].astype(np.float16), followers, plain,
        answers, paused.features[drawn].astype(np.float16), pause_answers,
    )


def all_examples(analyser: Analyser, recordings: list[Recording]) -> list[Examples]:
    """The analyser must have no context network yet, so that it asks the pause network about every pulse."""
    rng = np.random.default_rng(1)
    return [examples for recording in recordings if (examples := examples_of(analyser, recording, rng))]
