"""Fits the network that tells a QRS from a lone P wave or pacing spike, and cross-validates it by patient.

usage: fit_false_qrs.py DATA OUTPUT.c

It learns from what the three other networks, as they are compiled in, take for a QRS.
"""

import csv
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import wfdbio

from ecg import corpus, drawn, standstill
from ecg.corpus import Floats, Recording
from ecg.examples import BEATS, FALSE_QRS, INPUTS, OUTPUTS, Examples, Model, beat_of, joined, probe
from ecg.fit import ANNOTATED, EVERYONE, FOLDS, Models, fold_of, held_out, with_variants
from ecg.network import Recipe, fit, silent, write_table
from ecg.noise import NoiseBank

FITTED_ON = "mitdb, svdb, paced, the model-labelled leads of paired, invented patients, and standstills made from them"
RECIPE = Recipe((64, 32), batches=30000, decay=0.1, jitter=0.02)
KINDS = ("P waves", "spikes", "both")
VARIANTS, ICU_VARIANTS, DRAWN_PATIENTS, STANDSTILLS_PER_KIND = 24, 3, 400, 3
# No recording may weigh more than this many beats, since there are many patients and few long recordings.
MOST_BEATS = 60
# Beating hearts are far commoner than the examples suggest, so a P wave and a spike must each have these log odds.
# Spikes are mostly plain, and can afford a bar that spares the narrowest QRS.
NEEDED_LOG_ODDS = np.array([1.5, 3.5], np.float32)
SAME_SPIKE_S = 0.06
UNFILTERED: Model = {FALSE_QRS: silent(INPUTS[FALSE_QRS], OUTPUTS[FALSE_QRS])}
ASYSTOLE_S, TOLD_WITHIN_S = 4, 10


def icu_patients(data: Path) -> list[Recording]:
    """The paired set, with the labels on which two analysers agree. Records with a true asystole or bradycardia alarm
    are left out, since those labels may lie on the very waves that are sought."""
    rows = defaultdict(list)
    with open(data / "paired/labels.csv") as file:
        for row in csv.DictReader(file):
            rows[row["record"]].append((float(row["time_s"]), row["label"]))
    slow = {r.name for r, kind, true in corpus.alarm_verdicts(data) if true and kind in ("asystole", "extreme-brady")}
    found = []
    for record in corpus.records_in(data / "paired"):
        sure = [(t_s, label) for t_s, label in rows[record.name] if label.isupper()]
        mv = corpus.read_leads(record)
        mv = mv[:, np.isnan(mv).mean(0) < 0.01]
        if record.name not in slow and len(sure) > 50 and mv.size:
            beat_s, kinds = (np.array(column) for column in zip(*sure))
            patient, rate_hz = record.name.split("_")[0], wfdbio.rate(record)
            found.append(Recording(record.name, patient, rate_hz, np.nan_to_num(mv), beat_s, kinds, clean=False))
    return found


def on_any_device(rng: np.random.Generator, recording: Recording) -> Recording:
    """Half of the devices give no calibration, and their gain may be far from the one assumed."""
    if rng.random() < 0.5:
        return recording
    return replace(recording, mv=recording.mv * standstill.log_uniform(rng, 0.5, 6), calibrated=False)


def standstills(patients: list[Recording], per_kind: int, bank: NoiseBank, seed: int) -> list[Recording]:
    rng = np.random.default_rng(seed)
    made = (standstill.standstill(rng, patient, kind, bank) for patient in patients for kind in KINDS * per_kind)
    return [on_any_device(rng, recording) for recording in made]


def examples(recording: Recording, model: Model, rng: np.random.Generator) -> Examples:
    """All that is detected in a standstill is false. Elsewhere only the labelled beats are known."""
    rows = probe(recording, model, FALSE_QRS)
    targets = np.zeros((len(rows), OUTPUTS[FALSE_QRS]), np.float32)
    if recording.name in KINDS:
        is_spike = (np.abs(rows[:, :1] - recording.beat_s) < SAME_SPIKE_S).any(1)
        targets[:] = np.where(is_spike[:, None], [np.nan, 1], [1, np.nan])
    else:
        times_s, of_row = np.unique(rows[:, 0], return_inverse=True)
        rows = rows[beat_of(recording, times_s, np.zeros(len(times_s)))[of_row] >= 0]
        rows = rows[rng.permutation(len(rows))[: 4 * MOST_BEATS]]
    importance = np.full(len(rows), min(1, MOST_BEATS / max(1, len(rows))))
    inputs = rows[:, 2 : 2 + INPUTS[FALSE_QRS]].astype(np.float16)
    return Examples(inputs, targets[: len(rows)], importance)


def fit_models(beating: list[Recording], still: list[Recording]) -> Models:
    """Once the first false complexes are dropped the detector offers others, so it is fitted again with those."""
    rng = np.random.default_rng(1)
    parts = [(r, examples(r, UNFILTERED, rng)) for r in beating]
    models: Models = {fold: UNFILTERED for fold in (*range(FOLDS), EVERYONE)}
    for _ in range(2):
        parts += [(r, examples(r, held_out(models, r), rng)) for r in still]
        for fold in models:
            known = joined([p for r, p in parts if fold not in {fold_of(who) for who in (r.patient, r.donor) if who}])
            network = fit(known.inputs, known.targets, known.importance, RECIPE)
            network.biases[-1] -= NEEDED_LOG_ODDS
            models[fold] = {FALSE_QRS: network}
    return models


def silences_s(beat_s: Floats, duration_s: float) -> Floats:
    return np.diff(np.r_[0, beat_s, duration_s])


def report_standstills(models: Models, still: list[Recording]) -> None:
    """A standstill is seen if its first seconds hold a silence that is long enough for an alarm."""
    print(f"Standstills with {ASYSTOLE_S} s free of beats within {TOLD_WITHIN_S} s: without the network, and held out")
    counts: Counter[tuple[str, bool, str]] = Counter()
    for recording in still:
        counts[recording.name, recording.calibrated, "all"] += 1
        for name, model in ("without", UNFILTERED), ("with", held_out(models, recording)):
            beat_s = probe(recording, model, BEATS)[:, 0]
            seen = silences_s(beat_s[beat_s < TOLD_WITHIN_S - 1], TOLD_WITHIN_S - 1).max() >= ASYSTOLE_S
            counts[recording.name, recording.calibrated, name] += seen
    for kind in KINDS:
        for calibrated in True, False:
            total = counts[kind, calibrated, "all"]
            shares = (f"{100 * counts[kind, calibrated, name] / total:5.1f}%" for name in ("without", "with"))
            print(f"  {kind:8} {'calibrated' if calibrated else 'uncalibrated':12} {' '.join(shares)} of {total}")


def report_beats(models: Models, title: str, recordings: list[Recording]) -> None:
    found, dropped, silenced = 0, 0, []
    for recording in recordings:
        before_s, after_s = (probe(recording, m, BEATS)[:, 0] for m in (UNFILTERED, held_out(models, recording)))
        hits = [int(np.sum(beat_of(recording, t_s, np.zeros(len(t_s))) >= 0)) for t_s in (before_s, after_s)]
        found, dropped = found + hits[0], dropped + hits[0] - hits[1]
        longest_s = [silences_s(t_s, recording.duration_s).max() for t_s in (before_s, after_s)]
        if longest_s[0] < ASYSTOLE_S <= longest_s[1]:
            silenced.append(recording.name)
    print(f"  {title:34} {dropped} of {found} beats; a new silence in {len(silenced)} of {len(recordings)}", *silenced)


def main(data: Path, output: Path) -> None:
    rng, bank = np.random.default_rng(1), NoiseBank(data, True)
    annotated, icu = corpus.annotated(data, *ANNOTATED), icu_patients(data)
    beating = with_variants(annotated, VARIANTS, data, True) + with_variants(icu, ICU_VARIANTS, data, True)
    beating += with_variants(drawn.patients(DRAWN_PATIENTS), 2, data, True)
    still = standstills(annotated + icu, STANDSTILLS_PER_KIND, bank, 1)
    models = fit_models([on_any_device(rng, recording) for recording in beating], still)
    write_table({"false_qrs": models[EVERYONE][FALSE_QRS]}, output, "fit_false_qrs.py", FITTED_ON)

    report_standstills(models, standstills(annotated + icu, 1, bank, 2))
    print("Real beats that the network drops, patients held out")
    for name, patients in ("annotated", annotated), ("ICU", icu):
        leads = [replace(r, mv=r.mv[:, [lead]]) for r in patients for lead in range(r.mv.shape[1])]
        report_beats(models, name, patients)
        report_beats(models, f"{name}, each lead alone", leads)
        report_beats(models, f"{name}, each lead, uncalibrated", [replace(r, calibrated=False) for r in leads])


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
