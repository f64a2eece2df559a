"""Fits T-sigma's basis, class statistics and cut-off, and prints how well they carry over to other patients.

usage: fit_shape.py DATA HEADER
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

from rhythm.recordings import Beats, Floats, all_annotated
from rhythm.tables import write_header

FITTED_ON = "the annotated beats of the mitdb, svdb and beats sets"
SEED = 1
GRID_MS = np.arange(21) * 500.0
COEFFICIENTS = 3
MOST_PER_PATIENT = 30  # so that no one patient makes the basis
FEWEST_VPBS = 5
SINUS = np.r_[0:5, 7:22]


@dataclass
class Patient:
    after_vpb: Floats  # tachograms, one a row
    sinus: Floats  # as many stretches of the same length without a VPB


@dataclass
class Model:
    basis: Floats
    means: list[Floats]  # sinus, then turbulent
    precisions: list[Floats]

    def index(self, tachograms: Floats) -> float:
        coefficients = self.basis @ shapes(tachograms).mean(0)
        far = [(coefficients - m) @ p @ (coefficients - m) for m, p in zip(self.means, self.precisions)]
        return float(far[0] - far[1])


def shapes(tachograms: Floats) -> Floats:
    return np.array([np.interp(GRID_MS, np.cumsum(t[7:]), t[:5].mean() / t[7:] - 1) for t in tachograms])


def slope(tachograms: Floats) -> float:
    return float(np.correlate(tachograms.mean(0)[7:], [-0.2, -0.1, 0, 0.1, 0.2]).max())


def patient_of(beats: Beats, rng: np.random.Generator) -> Patient:
    rr = sliding_window_view(np.diff(beats.times_s) * 1000, 22)
    labels = sliding_window_view(beats.labels, 23)
    reference, sinus = rr[:, :5].mean(1), rr[:, SINUS]
    steady = (
        (np.delete(labels, 6, 1) == "N").all(1)
        & (sinus.min(1) >= 300)
        & (sinus.max(1) <= 2000)
        & (np.abs(sinus - reference[:, None]).max(1) <= 0.2 * reference)
        & (np.abs(np.delete(np.diff(sinus), 4, 1)).max(1) <= 200)
    )
    after_vpb = rr[steady & (labels[:, 6] == "V") & (rr[:, 5] <= 0.8 * reference) & (rr[:, 6] >= 1.2 * reference)]
    plain = rr[steady & (labels[:, 6] == "N")]
    return Patient(after_vpb, rng.permutation(plain)[: len(after_vpb)])


def fit(patients: list[Patient]) -> Model:
    turbulent = shapes(np.vstack([p.after_vpb[:MOST_PER_PATIENT] for p in patients]))
    sinus = shapes(np.vstack([p.sinus[:MOST_PER_PATIENT] for p in patients]))
    basis = np.linalg.eigh(turbulent.T @ turbulent)[1][:, : -COEFFICIENTS - 1 : -1].T
    basis *= np.sign(basis[:, :1])
    classes = [sinus @ basis.T, turbulent @ basis.T]
    return Model(basis, [c.mean(0) for c in classes], [np.linalg.inv(np.cov(c.T)) for c in classes])


def annotated_patients(data: Path) -> list[Patient]:
    rng = np.random.default_rng(SEED)
    return [p for p in (patient_of(beats, rng) for beats in all_annotated(data)) if len(p.sinus)]


def held_out_figures(patients: list[Patient]) -> dict[str, float]:
    """Each patient with enough VPBs is scored by a fit on the others. The areas part VPBs from plain sinus rhythm."""
    judged = [(p, fit([q for q in patients if q is not p])) for p in patients if len(p.sinus) >= FEWEST_VPBS]
    held_out = np.array([[m.index(p.after_vpb), m.index(p.sinus)] for p, m in judged])
    slopes = np.array([[slope(p.after_vpb), slope(p.sinus)] for p, _ in judged])
    truth = np.tile([1, 0], len(judged))
    return {
        "patients fitted": len(patients),
        "patients scored": len(judged),
        "lower tertile": round(float(np.quantile(held_out[:, 0], 1 / 3)), 2),
        "T-sigma's area": roc_auc_score(truth, held_out.ravel()),
        "TS's area": roc_auc_score(truth, slopes.ravel()),
        "rank correlation with TS": spearmanr(held_out[:, 0], slopes[:, 0])[0],
    }


def main(data: Path, header: Path) -> None:
    patients = annotated_patients(data)
    model, figures = fit(patients), held_out_figures(patients)
    print("T-sigma: " + ", ".join(f"{name} {value:.2g}" for name, value in figures.items()))
    write_header(header, "fit_shape.py", FITTED_ON, "double", {
        "SHAPE_BASIS": model.basis,
        "SHAPE_SINUS_MEAN": model.means[0],
        "SHAPE_SINUS_PRECISION": model.precisions[0],
        "SHAPE_TURBULENT_MEAN": model.means[1],
        "SHAPE_TURBULENT_PRECISION": model.precisions[1],
        "SHAPE_CUTOFF": figures["lower tertile"],
    })


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
