"""Fits the classifiers of Gil's and Solosenko's methods, whose papers give no coefficients."""

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neural_network import MLPClassifier

from ecg.network import Network
from ppg import truth
from ppg.analyser import Analyser
from ppg.recording import Flags, Floats, Integers, Recording

FUNDAMENTAL_TOLERANCE = 0.25


def typed_pulses(analyser: Analyser, recordings: list[Recording], model: str) -> tuple[Floats, Integers]:
    """As in the papers, these methods learn from no atrial beat."""
    inputs, types = [], []
    for recording in recordings:
        trace = analyser.run(recording, model, method=model.replace("_", "-"))
        pulses_s, questions = trace.pulses["t_s"], trace.questions[model]
        if len(questions.times_s):
            answers = truth.pulse_type(recording, pulses_s)[np.searchsorted(pulses_s[:-1], questions.times_s)]
            inputs.append(questions.features[answers != truth.UNKNOWN])
            types.append(answers[answers != truth.UNKNOWN])
    return np.vstack(inputs), np.concatenate(types)


def fit_gil(analyser: Analyser, recordings: list[Recording], model: str) -> None:
    """Its features are relative to pulses that it has called normal, so it is fitted again on its own calls."""
    for _ in range(2):
        inputs, types = typed_pulses(analyser, recordings, model)
        lda = LinearDiscriminantAnalysis("lsqr", priors=np.full(4, 0.25)).fit(inputs, types)
        analyser.use(model, Network([lda.coef_.T], [lda.intercept_]))


def has_right_fundamental(inputs: Floats, types: Integers) -> Flags:
    """It is the sinus rate, or in bigeminy half of that. With any other, a VPB has the features of a normal pulse."""
    before, own, after = inputs[:, 0], inputs[:, 2], inputs[:, 4]
    span = np.select([types == truth.PV, types == truth.PN1], [own + after, before + own], own)
    at_sinus_rate = np.abs(span / np.where(types == truth.PN, 1, 2) - 1) < FUNDAMENTAL_TOLERANCE
    at_half = np.isin(types, [truth.PV, truth.PN1]) & (np.abs(span - 1) < FUNDAMENTAL_TOLERANCE)
    return np.asarray(at_sinus_rate | at_half)


def fit_solosenko(analyser: Analyser, recordings: list[Recording]) -> Network:
    inputs, types = typed_pulses(analyser, recordings, "solosenko")
    # Normal pulses far outnumber the others. Those beside a VPB and every eighth are enough.
    kept = ~truth.throughout(types == truth.PN, 1) | (np.arange(len(types)) % 8 == 0)
    kept &= has_right_fundamental(inputs, types)
    types[types == truth.PN1] = truth.PN
    mlp = MLPClassifier((32,), solver="lbfgs", alpha=1, max_iter=2000, tol=1e-3, random_state=1)
    mlp.fit(inputs[kept], types[kept])
    return Network(mlp.coefs_, mlp.intercepts_)


def is_plain(recording: Recording) -> bool:
    """Like the papers' patients: VPBs amid sinus rhythm, on a readable ECG."""
    intervals_s = np.diff(recording.due_s)
    steady = np.median(np.abs(np.diff(intervals_s)) / intervals_s[1:]) < 0.03
    return bool(steady and recording.certain.mean() > 0.95 and 0 < np.mean(recording.labels == "V") < 0.15)


def fit_published(analyser: Analyser, recordings: list[Recording]) -> None:
    """Solosenko's recordings held bigeminy. Our real ones hold little, so synthetic ones stand in."""
    real = [r for r in recordings if r.source in ("paired", "af") and not r.altered and is_plain(r)]
    patterned = [r for r in recordings if r.source == "synthetic" and np.mean(r.labels == "V") > 0.15]
    for model in ("gil_2011", "gil_2013"):
        fit_gil(analyser, real, model)
    analyser.use("solosenko", fit_solosenko(analyser, real + [r for r in patterned if "S" not in r.labels][:200]))
