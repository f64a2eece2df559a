"""Fits the ECG's shape, detection and class networks, prints figures cross-validated by patient, and writes the table.

usage: fit.py DATA OUTPUT.c

Each network learns from what the analyser really asks it, so they are fitted in turn. The later ones learn from
answers of a shape network that has not seen the patient, as it will be at the bedside.
"""

import sys
import zlib
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecg import augment, corpus, drawn, evaluate, selftaught
from ecg.corpus import Recording
from ecg.examples import CLASS, DETECTION, FALSE_QRS, INPUTS, OUTPUTS, SHAPE, Model, examples, joined
from ecg.network import Recipe, fit, passing_first_input, silent, write_table
from ecg.noise import NoiseBank

ANNOTATED = ("mitdb", "svdb", "paced")
FITTED_ON = "mitdb, svdb and paced, the model-labelled leads of alarms and af, and invented patients"
FOLDS = 3
EVERYONE = FOLDS  # the model that holds out nobody
VARIANTS, TEACHER_VARIANTS, ICU_VARIANTS = 36, 14, 4
DRAWN_PATIENTS, DRAWN_VARIANTS = 150, 2
RECIPES = {
    SHAPE: Recipe((96, 32), batches=18000, decay=0.08, jitter=0.03),
    DETECTION: Recipe((32, 32), batches=6000, decay=0.05, jitter=0.05),
    CLASS: Recipe((96, 32), batches=15000, decay=0.25, dropout=0.15, jitter=0.45),
}
Models = dict[int, Model]  # by the fold that they have not seen


def fold_of(patient: str) -> int:
    return zlib.crc32(patient.encode()) % FOLDS


def held_out(models: Models, recording: Recording) -> Model:
    return models.get(fold_of(recording.patient), models[EVERYONE])


def with_variants(sources: list[Recording], count: int, data: Path, with_motion: bool) -> list[Recording]:
    rng, bank, paced = np.random.default_rng(1), NoiseBank(data, with_motion), corpus.annotated(data, "paced")[0]
    return sources + [augment.variant(rng, source, paced, bank) for source in sources for _ in range(count)]


def fit_network(models: Models, network: int, recordings: list[Recording]) -> None:
    parts = [examples(recording, held_out(models, recording), network) for recording in recordings]
    folds = [{fold_of(patient) for patient in (r.patient, r.donor) if patient} for r in recordings]
    for fold, model in models.items():
        known = joined([part for part, within in zip(parts, folds) if fold not in within])
        model[network] = fit(known.inputs, known.targets, known.importance, RECIPES[network])


def fit_models(recordings: list[Recording], folds: list[int]) -> Models:
    unfitted = {network: passing_first_input(INPUTS[network], OUTPUTS[network]) for network in RECIPES}
    # The false-QRS network is fitted afterwards, on what these three let through.
    models = {fold: {**unfitted, FALSE_QRS: silent(INPUTS[FALSE_QRS], OUTPUTS[FALSE_QRS])} for fold in folds}
    # The detector's inputs hang on its own earlier decisions, so it is fitted again on those.
    for network in (SHAPE, DETECTION, DETECTION, CLASS):
        fit_network(models, network, recordings)
    return models


def fit_teacher(data: Path) -> Models:
    """It never meets the noise of the noise stress records, so it also shows what unfamiliar noise does."""
    return fit_models(with_variants(corpus.annotated(data, *ANNOTATED), TEACHER_VARIANTS, data, False), [EVERYONE])


def training_set(data: Path, teacher: Model) -> list[Recording]:
    labelled = with_variants(corpus.annotated(data, *ANNOTATED), VARIANTS, data, True)
    invented = with_variants(drawn.patients(DRAWN_PATIENTS), DRAWN_VARIANTS, data, True)
    return labelled + invented + with_variants(selftaught.icu_recordings(data, teacher), ICU_VARIANTS, data, True)


def report(title: str, models: Models, data: Path, *folders: str, leads: int = 2) -> None:
    print(f"{title}, Se / +P")
    for folder in folders:
        recordings = (replace(r, mv=r.mv[:, :leads]) for r in corpus.annotated(data, folder))
        tallies = (evaluate.tally(r, held_out(models, r)) for r in recordings)
        print(f"  {folder:6} {evaluate.figures(sum(tallies, Counter()))}", flush=True)


def main(data: Path, output: Path) -> None:
    teacher = fit_teacher(data)
    report("Noise held out", teacher, data, "noise")
    models = fit_models(training_set(data, teacher[EVERYONE]), [*range(FOLDS), EVERYONE])
    report("Patients held out", models, data, *ANNOTATED, "noise")
    report("Patients held out, first lead alone", models, data, *ANNOTATED, "noise", leads=1)
    networks = {name: models[EVERYONE][network] for network, name in enumerate(("shape", "detection", "class"))}
    write_table(networks, output, "fit.py", FITTED_ON)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
