"""Fits the PPG's models: once without each fold of patients, and once on all.

usage: fit.py DATA TOOLS FOLDS SOURCE
TOOLS is the folder with the programs `trace` and `qrs`. The tables that were fitted on all go under SOURCE, and the
others under FOLDS/0, FOLDS/1 and so on, for `make cross-validate-ppg`.
"""

import os
import sys
import tempfile
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from ppg.analyser import Analyser, Table
from ppg.examples import all_examples
from ppg.fit_bias import Bias, fit_bias
from ppg.fit_context import ContextRecipe, fit_context
from ppg.fit_patient import Cases, PatientRecipe, all_cases, fit_patient, print_calibration
from ppg.fit_pause import PauseRecipe, fit_pause
from ppg.fit_published import fit_published
from ppg.fit_pulses import fit_finder, fit_quality
from ppg.recording import FOLDS
from ppg.tables import write_tables
from ppg.training_set import TrainingSet

# The workers are forked, and share these without a copy.
training_set: TrainingSet
trace_tool: Path


@dataclass
class Fit:
    """All but the patient network, which needs every fold's cases."""

    tables: dict[str, Table]
    bias: Bias
    held_out_cases: list[Cases]


def fit_without(fold: int | None) -> Fit:
    kept = training_set.without(fold)
    with tempfile.TemporaryDirectory() as folder:
        analyser = Analyser(trace_tool, Path(folder))
        analyser.use("finder", fit_finder(analyser, kept.for_pulses))
        analyser.use("quality", fit_quality(analyser, kept.for_pulses))
        fit_published(analyser, kept.for_pulses)
        examples = all_examples(analyser, kept.for_ectopy)
        memory, context = fit_context(examples, ContextRecipe())
        analyser.use("memory", memory)
        analyser.use("context", context)
        analyser.use("pause", fit_pause(examples, PauseRecipe()))
        held_out = [recording for recording in training_set.for_ectopy if recording.fold == fold]
        fit = Fit(analyser.tables, fit_bias(analyser, kept.for_ectopy), all_cases(analyser, held_out))
    print("fitted on all" if fold is None else f"fitted without fold {fold}", flush=True)
    return fit


def main(data: Path, tools: Path, folds_folder: Path, source: Path) -> None:
    global training_set, trace_tool
    training_set, trace_tool = TrainingSet.of(data, tools / "qrs"), tools / "trace"
    folds = [None, *range(FOLDS)]
    with get_context("fork").Pool(min(len(folds), os.cpu_count() or 1)) as pool:
        fits = pool.map(fit_without, folds, chunksize=1)
    cases = [each for fit in fits for each in fit.held_out_cases]
    patient = {fold: fit_patient([each for each in cases if each.fold != fold], PatientRecipe()) for fold in folds}
    for fold, fit in zip(folds, fits):
        tables = fit.tables | {"patient": Table.of(patient[fold])}
        write_tables(source if fold is None else folds_folder / str(fold), tables, fit.bias)
    print_calibration([(patient[each.fold], each) for each in cases])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
