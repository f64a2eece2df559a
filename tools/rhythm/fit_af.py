"""Fits the AF detector's network, and prints its figures with every patient held out of the fit that judges them.

usage: fit_af.py [-v] DATA TOOLS HEADER
"""

import argparse
import subprocess
import warnings
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from rhythm import af_variants as variants
from rhythm.af_series import TIME, TRUTH, Series, real_series
from rhythm.recordings import Floats
from rhythm.tables import write_header

FITTED_ON = "the beats of the mitdb, svdb, beats, af, long and pulses sets, altered copies, and invented rhythms"
SEED = 1
FOLDS = 5
NETWORKS, UNITS = 3, 8  # together AF_UNITS in src/rhythm/af.h
MEASURES = 18  # IRREGULARITY_MEASURES
RHYTHM_AF = 2
SCORED_FROM_S = 120
WINDOW_S = 40
VARIANTS_PER_SERIES = {False: 12, True: 40}  # without and with AF, of which there are few patients
MADE_UP_SERIES = 700
PRIOR_LOG_ODDS = -1.0  # AF is over a third of the training windows, and a sixth or so of a ward's time


def replay(tools: Path, series: list[Series], weights: Floats) -> list[Floats]:
    """For each series the rows of af_replay: time, rhythm, measures."""
    end = np.r_[np.nan, np.zeros(TRUTH - 1)]
    parts = [np.r_[len(weights), weights]] + [np.r_[s.beats[:, :TRUTH].ravel(), end] for s in series]
    done = subprocess.run([tools / "af_replay"], input=np.concatenate(parts).tobytes(), capture_output=True, check=True)
    rows = np.frombuffer(done.stdout).reshape(-1, 3 + MEASURES)
    return list(np.split(rows[:, 1:], np.searchsorted(rows[:, 0], np.arange(1, len(series)))))


def truth_at(series: Series, times_s: Floats) -> Floats:
    next_beats = np.minimum(np.searchsorted(series.beats[:, TIME], times_s), len(series.beats) - 1)
    truth: Floats = series.beats[next_beats, TRUTH]
    return truth


def training_series(real: list[Series], rng: np.random.Generator) -> list[Series]:
    made = []
    for series in (s for s in real if s.teaches):
        has_af = bool(np.any(series.beats[:, TRUTH] == 1))
        for i in range(VARIANTS_PER_SERIES[has_af]):
            rows = variants.rescaled(rng, series.beats)
            if i % 4 == 0:
                rows = variants.with_vpbs(rng, rows) if has_af else variants.with_ectopy(rng, rows)
            made.append(Series("", series.patient, variants.as_seen(rng, rows) if i % 2 == 0 else rows))
    for i in range(MADE_UP_SERIES):
        af, sinus = variants.made_up_af(rng), variants.made_up_sinus(rng)
        af = variants.with_vpbs(rng, af) if i % 4 == 0 else af
        sinus = variants.with_ectopy(rng, sinus) if i % 2 else sinus
        made += [Series("", "", variants.as_seen(rng, rows)) for rows in (af, sinus)]
    return made


def examples(series: Series, rows: Floats) -> Floats:
    """Truth and measures of the windows that lie in one rhythm."""
    truth = truth_at(series, rows[:, 0])
    pure = (truth == truth_at(series, rows[:, 0] - WINDOW_S)) & ~np.isnan(rows[:, 2])
    table: Floats = np.column_stack([truth, rows[:, 2:]])[pure]
    return table


def fit(table: Floats) -> Floats:
    """The weights in the order of af.h, with the measures' standardising folded in.

    One small network's verdict on an odd rhythm turns on its seed, so several stand side by side and are averaged."""
    mean, sd = table[:, 1:].mean(0), table[:, 1:].std(0)
    units, outputs, bias = [], [], PRIOR_LOG_ODDS
    for seed in range(SEED, SEED + NETWORKS):
        network = MLPClassifier((UNITS,), alpha=0.1, batch_size=1024, learning_rate_init=0.008, max_iter=30,
                                random_state=seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit((table[:, 1:] - mean) / sd, table[:, 0])
        hidden = network.coefs_[0].T / sd
        units.append(np.column_stack([network.intercepts_[0] - hidden @ mean, hidden]))
        outputs.append(network.coefs_[1] / NETWORKS)
        bias += network.intercepts_[1][0] / NETWORKS
    return np.concatenate([np.ravel(units), [bias], np.ravel(outputs)])


def seconds_of(series: Series, rows: Floats) -> Floats:
    """Seconds of AF, of those found, of other rhythms, and of those called AF. An unknown rhythm is not AF."""
    seconds = np.arange(series.beats[0, TIME] + SCORED_FROM_S, series.beats[-1, TIME])
    truth = truth_at(series, seconds)
    called = np.r_[False, rows[:, 1] == RHYTHM_AF][np.searchsorted(rows[:, 0], seconds)]
    return np.array([np.sum(truth == 1), np.sum(called[truth == 1]), np.sum(truth == 0), np.sum(called[truth == 0])])


def report(name: str, seconds: Floats) -> None:
    af, found, other, false = seconds
    sensitivity = f"Se {100 * found / af:5.1f}% of {af / 60:4.0f} min" if af else ""
    specificity = f"Sp {100 - 100 * false / other:5.1f}% of {other / 60:4.0f} min" if other else ""
    print(f"  {name:44} {sensitivity:22} {specificity}")


def deal_folds(real: list[Series]) -> dict[str, int]:
    """Deals the patients round, those with AF first so that each fold gets some."""
    ordered = sorted(real, key=lambda s: (not np.any(s.beats[:, TRUTH] == 1), s.patient))
    return {patient: i % FOLDS for i, patient in enumerate(dict.fromkeys(s.patient for s in ordered))}


def training_tables(tools: Path, real: list[Series]) -> list[tuple[str, Floats]]:
    """The examples of each training series, with the patient whom it was made from."""
    training = training_series(real, np.random.default_rng(SEED))
    return [(s.patient, examples(s, rows)) for s, rows in zip(training, replay(tools, training, np.zeros(0)))]


def cross_validate(tools: Path, real: list[Series], tables: list[tuple[str, Floats]]) -> list[tuple[Series, Floats]]:
    """Each series with its seconds_of, by a fit that saw nothing of its patient."""
    fold_of = deal_folds(real)
    scored = []
    for fold in range(FOLDS):
        weights = fit(np.vstack([table for patient, table in tables if fold_of.get(patient) != fold]))
        held_out = [s for s in real if fold_of[s.patient] == fold]
        scored += [(s, seconds_of(s, rows)) for s, rows in zip(held_out, replay(tools, held_out, weights))]
    return scored


def group_totals(scored: list[tuple[Series, Floats]]) -> dict[str, Floats]:
    groups = sorted({series.group for series, _ in scored})
    return {group: np.sum([seconds for s, seconds in scored if s.group == group], 0) for group in groups}


def main(data: Path, tools: Path, header: Path, verbose: bool) -> None:
    real = real_series(tools, data)
    tables = training_tables(tools, real)
    every = np.vstack([table for _, table in tables])
    scored = cross_validate(tools, real, tables)
    print(f"AF, {FOLDS}-fold by patient, from {len(every)} windows:")
    for series, seconds in scored:
        if verbose and seconds[0] - seconds[1] + seconds[3] > 30:
            report(f"  {series.group} {series.patient}", seconds)
    for group, seconds in group_totals(scored).items():
        report(group, seconds)
    write_header(header, "fit_af.py", FITTED_ON, "float", {"AF_FITTED_WEIGHTS": fit(every)})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-v", "--verbose", action="store_true", help="also name the patients with errors")
    for argument in ("data", "tools", "header"):
        parser.add_argument(argument, type=Path)
    main(**vars(parser.parse_args()))
