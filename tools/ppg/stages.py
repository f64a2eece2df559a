"""Fits each model on the questions that the analyser puts to it, given the models before it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neural_network import MLPClassifier

from ecg.network import Network, Recipe, fit
from ppg import truth
from ppg.analyser import Analyser, constant
from ppg.recording import Floats, Integers, Labels, Recording

# How much a question counts, by where it comes from. The strips are many, and alike in their device and filters.
FINDER_WEIGHTS = {"ppg-strips": 0.5, "synthetic": 0.7, "af": 0.7}
QUALITY_WEIGHTS = {"ppg-strips": 0.2, "synthetic": 0.6, "af": 0.6, "noise": 2.0}


def yes_or_no(
    analyser: Analyser,
    recordings: list[Recording],
    model: str,
    answer: Callable[[Recording, Floats], Integers],
    weights: dict[str, float],
) -> tuple[Floats, Floats, Floats]:
    inputs, targets, importance = [], [], []
    for recording in (r for r in recordings if not (r.strips and r.altered or len(r.vpb_counts))):
        times_s, features = analyser.questions(recording, model)
        if len(times_s) > 1:
            answers = answer(recording, times_s)
            known = answers != truth.UNKNOWN
            inputs.append(features[known].astype(np.float32))
            targets.append(answers[known])
            importance.append(np.full(known.sum(), weights.get(recording.source, 1.0)))
    return np.vstack(inputs), np.concatenate(targets)[:, None].astype(np.float32), np.concatenate(importance)


def fit_finder(analyser: Analyser, recordings: list[Recording]) -> Network:
    beating = [recording for recording in recordings if recording.source != "noise"]
    inputs, targets, importance = yes_or_no(analyser, beating, "finder", truth.is_pulse, FINDER_WEIGHTS)
    return fit(inputs, targets, importance, Recipe((32, 32), batches=12000, decay=0.02, jitter=0.05))


def fit_quality(analyser: Analyser, recordings: list[Recording]) -> Network:
    inputs, targets, importance = yes_or_no(analyser, recordings, "quality", truth.is_readable, QUALITY_WEIGHTS)
    return fit(inputs, targets, importance, Recipe((64, 32), batches=12000, decay=0.05, jitter=0.1))


def at_pulses(analyser: Analyser, recording: Recording, answer: Callable[[Recording, Floats], Integers],
              times_s: Floats) -> Integers:
    """The answers for the pulses at these times."""
    pulses = analyser.pulses(recording)
    if len(pulses) < 2:
        return np.full(len(times_s), truth.UNKNOWN)
    answers = answer(recording, pulses[:, 0])
    at = np.minimum(np.searchsorted(pulses[:, 0], times_s), len(pulses) - 1)
    return np.where(pulses[at, 0] == times_s, answers[at], truth.UNKNOWN)


@dataclass
class Suspects:
    """One recording's questions to the ectopy network."""

    recording: Recording
    times_s: Floats
    features: Floats
    targets: Floats  # ventricular and atrial; NaN where not known
    rhythms: Labels  # of each one's strip; else "counted" or empty


def suspects_in(analyser: Analyser, recording: Recording) -> Suspects:
    times_s, features = analyser.questions(recording, "ectopy")
    if recording.strips:
        rhythms = np.array(recording.strips)[recording.strip_of(times_s)]
        answers = np.where(rhythms == "vt", truth.UNKNOWN, truth.NO_ECTOPY)
    elif len(recording.vpb_counts):
        rhythms = np.full(len(times_s), "counted")
        answers = np.where(recording.period_of(times_s) < len(recording.vpb_counts), truth.NO_ECTOPY, truth.UNKNOWN)
    else:
        answers, rhythms = at_pulses(analyser, recording, truth.ectopy, times_s), np.full(len(times_s), "")
    targets = np.c_[answers == truth.VENTRICULAR, answers == truth.ATRIAL].astype(float)
    targets[np.isin(rhythms, ["pvc", "counted"])] = np.nan
    targets[np.isin(rhythms, ["pac", "svt"]), 1] = np.nan
    known = answers != truth.UNKNOWN
    return Suspects(recording, times_s[known], features[known], targets[known], rhythms[known])


# The chance that a strip's premature beat is none of its suspects, as when it lies at the edge.
UNSEEN = 0.03


def share_out(log_odds: Floats, count: float) -> Floats:
    """Chances that add up to the count, and keep their order."""
    wanted = np.clip(count, 0.01, 0.99 * len(log_odds))
    return np.asarray(expit(log_odds + brentq(lambda shift: expit(log_odds + shift).sum() - wanted, -99, 99)))


def blamed(suspects: Suspects, network: Network) -> Floats:
    """A strip says only that some beat in it is premature. Shares that out by how likely each suspect looks."""
    targets, chances = suspects.targets.copy(), np.clip(expit(network(suspects.features)), 1e-4, 1 - 1e-4)
    strips = suspects.recording.strip_of(suspects.times_s)
    for column, rhythm in enumerate(["pvc", "pac"]):
        own = suspects.rhythms == rhythm
        none = np.exp(np.bincount(strips[own], np.log1p(-chances[own, column])))
        targets[own, column] = chances[own, column] / (1 - (1 - UNSEEN) * none[strips[own]])
    periods = suspects.recording.period_of(suspects.times_s)
    for period in np.unique(periods[suspects.rhythms == "counted"]):
        own = periods == period
        targets[own, 0] = share_out(logit(chances[own, 0]), suspects.recording.vpb_counts[period])
    return targets


ECTOPY_WEIGHTS = {"ppg-vpb": 2.0, "alarms": 1.5, "synthetic": 1.75}
STRIP_WEIGHTS = {"pvc": 5.0, "pac": 3.0, "af": 1.2, "svt": 0.3, "sinus": 2.0, "counted": 3.0}
# A patient's questions of one kind count in full up to this many, and beyond it by their square root.
PLENTY = 40


def ectopy_importance(suspects: Suspects) -> Floats:
    kinds = np.char.add(suspects.rhythms, np.nan_to_num(suspects.targets @ [1, 2]).astype(str))
    _, kind, counts = np.unique(kinds, return_inverse=True, return_counts=True)
    weights = np.array([STRIP_WEIGHTS.get(rhythm, 1.0) for rhythm in suspects.rhythms])
    weights *= ECTOPY_WEIGHTS.get(suspects.recording.source, 1.0) * (0.5 if suspects.recording.altered else 1)
    weights[suspects.targets[:, 0] == 1] *= 2
    return np.asarray(weights * np.minimum(np.sqrt(PLENTY / counts[kind]), 1))


def fit_suspects(every: list[Suspects]) -> Network:
    inputs = np.vstack([suspects.features for suspects in every]).astype(np.float32)
    importance = np.concatenate([ectopy_importance(suspects) for suspects in every])
    targets = np.vstack([suspects.targets for suspects in every])
    for batches in (600, 900, 9000):
        recipe = Recipe((64, 32), batches, decay=0.2, dropout=0.15, jitter=0.2)
        network = fit(inputs, targets.astype(np.float32), importance, recipe)
        targets = np.vstack([blamed(suspects, network) for suspects in every])
    return network


def all_suspects(analyser: Analyser, recordings: list[Recording]) -> list[Suspects]:
    every = [suspects_in(analyser, recording) for recording in recordings if recording.source != "noise"]
    return [suspects for suspects in every if len(suspects.times_s)]


def typed_pulses(analyser: Analyser, recordings: list[Recording], model: str) -> tuple[Floats, Integers]:
    """As in the papers, these methods learn from no atrial beat."""
    inputs, types = [], []
    for recording in recordings:
        times_s, features = analyser.questions(recording, model)
        answers = at_pulses(analyser, recording, truth.pulse_type, times_s)
        inputs += list(features[answers != truth.UNKNOWN])
        types += list(answers[answers != truth.UNKNOWN])
    return np.array(inputs), np.array(types)


def fit_gil(analyser: Analyser, recordings: list[Recording], model: str) -> Network:
    """Its features are relative to pulses that it has called normal, so it is fitted again on its own calls."""
    for _ in range(2):
        inputs, types = typed_pulses(analyser, recordings, model)
        lda = LinearDiscriminantAnalysis("lsqr", priors=np.full(4, 0.25)).fit(inputs, types)
        analyser.use(model, Network([lda.coef_.T], [lda.intercept_]))
    return analyser.networks[model]


def fit_solosenko(analyser: Analyser, recordings: list[Recording]) -> Network:
    inputs, types = typed_pulses(analyser, recordings, "solosenko")
    # Normal pulses far outnumber the others. Those beside a VPB and every eighth are enough.
    kept = ~truth.throughout(types == truth.PN, 1) | (np.arange(len(types)) % 8 == 0)
    types[types == truth.PN1] = truth.PN
    mlp = MLPClassifier((32,), solver="lbfgs", alpha=1, max_iter=2000, tol=1e-3, random_state=1)
    mlp.fit(inputs[kept], types[kept])
    return Network(mlp.coefs_, mlp.intercepts_)


def fit_published(analyser: Analyser, recordings: list[Recording]) -> None:
    """Solosenko's recordings held bigeminy. Our real ones hold almost none, so synthetic ones stand in."""
    real = [r for r in recordings if r.source in ("ppg-vpb", "alarms", "non-af") and not r.altered]
    patterned = [r for r in recordings if r.source == "synthetic" and np.mean(r.labels == "V") > 0.15]
    for model, outputs in dict(gil_2011=4, gil_2013=4, solosenko=3).items():
        analyser.use(model, constant(*[0.0] * outputs))
    for model in ("gil_2011", "gil_2013"):
        analyser.use(model, fit_gil(analyser, real, model))
    analyser.use("solosenko", fit_solosenko(analyser, real + patterned[::3]))


def fit_all(analyser: Analyser, recordings: list[Recording]) -> None:
    for model, outputs in dict(finder=1, quality=1, ectopy=2).items():
        analyser.use(model, constant(*[-9.0] * outputs))
    analyser.use("finder", fit_finder(analyser, recordings))
    analyser.use("quality", fit_quality(analyser, recordings))
    analyser.use("ectopy", fit_suspects(all_suspects(analyser, recordings)))
    fit_published(analyser, recordings)
