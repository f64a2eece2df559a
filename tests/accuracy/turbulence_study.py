"""Measures pulse rate turbulence against the ECG's and across formats, for rhythm_tables.py and the floors."""

import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import wfdbio
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from rhythm.recordings import records
from rhythm_study import analyze, simulate
from support.made_up import last
from support.paths import DATA

PATIENTS = 22
FORMATS = {  # Hz, levels
    "contec-v7": (60, 128),  # contec-legacy too
    "nonin-2": (75, 256),
    "nonin-7": (75, 65536),
    "bci": (100, 101),
    "pm6750": (50, 101),
}
RANGE_USED = 0.6  # an oximeter's automatic gain leaves room above and below the pulse


def cohort(seed=1, crowded=False):
    """Patients from blunted to strong turbulence, whose pulse after the pause is as early as in the real pairs.

    In a crowded cohort TO follows TS and scatters as in the annotated recordings, so many lie near its cut-off."""
    rng = np.random.default_rng(seed)
    even_onsets = np.linspace(2.5, -5.5, PATIENTS)
    return [
        {
            "seed": PATIENTS * seed + i,
            "turbulence": slope,
            "onset": rng.normal(0.35 - 0.2 * slope, 1.1) if crowded else even_onsets[i],
            "heart_rate": rng.uniform(55, 95),
            "hrv": rng.uniform(5, 12) + slope,
            "transit": rng.uniform(220, 340),
            "transit_drop": rng.uniform(2, 18),
            "vpb_per_min": 1.5,
            "pulseless": 0.8,
        }
        for i, slope in enumerate(np.geomspace(0.5, 25, PATIENTS))
    ]


def cohort_agreement(patients):
    with tempfile.TemporaryDirectory() as folder:
        runs = [analyze(simulate(Path(folder) / "patient", 2400, 250, **p)) for p in patients]
    pairs = [(last(events, "turbulence", "ecg"), last(events, "turbulence", "ppg")) for events in runs]
    figures = {"fewest VPBs": min(min(e["n"], p["n"]) for e, p in pairs)}
    for index in ("to", "ts", "t_sigma"):
        ecg, ppg = np.array([(e[index], p[index]) for e, p in pairs]).T
        alike = sum((e[index] > e["cutoffs"][index]) == (p[index] > p["cutoffs"][index]) for e, p in pairs)
        figures |= {f"{index} r": np.corrcoef(ecg, ppg)[0, 1], f"{index} bias": np.mean(ppg - ecg)}
        figures |= {f"{index} 1.96 SD": 1.96 * np.std(ppg - ecg, ddof=1), f"{index} same side": alike}
    return figures | {"same verdict": sum(e["verdict"] == p["verdict"] for e, p in pairs)}


def as_oximeter(record, out, rate_hz, levels):
    ppg, ratio = wfdbio.read(record)[-1], Fraction(rate_hz, round(wfdbio.rate(record)))
    wave = signal.resample_poly(ppg.counts - ppg.counts.mean(), ratio.numerator, ratio.denominator)
    low, high = np.percentile(wave, [1, 99])
    counts = np.round(np.clip((wave - (low + high) / 2) / (high - low) * RANGE_USED, -0.499, 0.499) * levels)
    wfdbio.write(out, rate_hz, [wfdbio.Signal("PLETH", "NU", 1, 0, counts)])
    return out.with_suffix(".hea")


def steepest(after_ms):
    return np.correlate(after_ms.mean(0), [-0.2, -0.1, 0, 0.1, 0.2]).max()


def paired_rows(first, second, within_s):
    """The tachograms that both lists hold."""
    pairs = [(a, b) for a in first for b in second if within_s[0] < b["t"] - a["t"] < within_s[1]]
    return np.array([(a["intervals_ms"], b["intervals_ms"]) for a, b in pairs], float).reshape(-1, 2, 22)


def tachograms(events, source):
    return [e for e in events if e["type"] == "tachogram" and e["source"] == source]


def onsets(rows):
    return 100 * (rows[..., 7:9].sum(-1) / rows[..., 3:5].sum(-1) - 1)


def format_bias(patients, duration_s):
    """Against the same VPBs at 1 kHz and 16 bits, in steady hearts without turbulence, where jitter tells most."""
    rows = {name: [] for name in FORMATS}
    with tempfile.TemporaryDirectory() as folder:
        record, coarse = Path(folder) / "original", Path(folder) / "coarse"
        for patient in cohort()[:patients]:
            scenario = patient | {"turbulence": 0, "onset": 0, "hrv": 3, "vpb_per_min": 2}
            original = tachograms(analyze("--use", "ppg", simulate(record, duration_s, 1000, **scenario)), "ppg")
            for name, form in FORMATS.items():
                found = tachograms(analyze(as_oximeter(record, coarse, *form)), "ppg")
                rows[name].append(paired_rows(original, found, (-0.5, 0.5)))
    return {name: bias_of(pairs) for name, pairs in rows.items()}


def bias_of(patients):
    every = np.vstack(patients)
    figures = {"tachograms": len(every), "interval error, ms": np.std(np.diff(every[..., 7:], axis=1))}
    figures["TO"] = np.diff(onsets(every)).mean()
    for count in (5, 20):
        groups = [rows[i : i + count, :, 7:] for rows in patients for i in range(0, len(rows) - count + 1, count)]
        figures[f"TS of {count}"] = np.mean([steepest(g[:, 1]) - steepest(g[:, 0]) for g in groups] or np.nan)
    return figures


def normal_times(header):
    return np.array([e["t"] for e in analyze(header, beats=True) if e["type"] == "beat" and e["label"] == "N"])


def real_format_bias():
    """The same on real pulses at 300 Hz, with plain stretches of sinus rhythm standing in for tachograms."""
    rows = {name: [] for name in FORMATS}
    with tempfile.TemporaryDirectory() as folder:
        for record in records(DATA / "pulses"):
            original = normal_times(f"{record}.hea")
            for name, form in FORMATS.items():
                found = normal_times(as_oximeter(record, Path(folder) / "coarse", *form))
                both = np.stack([original, found[np.abs(found - original[:, None]).argmin(1)]])
                stretches = sliding_window_view(np.diff(both) * 1000, 22, 1)[:, ::22].swapaxes(0, 1)
                steady = np.abs(stretches / stretches[:, :1, :5].mean(2, keepdims=True) - 1).max((1, 2)) <= 0.2
                rows[name].append(stretches[steady])
    return {name: bias_of(pairs) for name, pairs in rows.items()}
