"""Fits how the pulse's intervals after a VPB differ from the ECG's (src/rhythm/pulse_bias.h).

The VPBs are the ECG's, so the PPG's labels play no part."""

from dataclasses import dataclass

import numpy as np

from ppg.analyser import Analyser
from ppg.ectopy_truth import nearest
from ppg.recording import Floats, Recording

BEFORE, AFTER = 5, 15
# Few VPBs are followed by fifteen normal intervals, so each interval is fitted on the VPBs that have it.
LEAST_AFTER = 4
# A pulse further than this from where its neighbours' transit time puts it has been mistimed.
MISTIMED_S = 0.06
# Where patients hardly differ, one patient's own VPBs say little. The usual bias is never worth more than so many.
MOST_WORTH_VPBS = 50


@dataclass
class Bias:
    excess: Floats  # for each interval after the pause, in reference intervals
    worth: Floats  # in VPBs of one patient
    vpbs: int
    records: int


def excesses_in(analyser: Analyser, recording: Recording) -> Floats:
    """A row for each VPB. It holds NaN from the first beat that is not normal, or whose pulse is not clean."""
    pulses, due_s, rows = analyser.run(recording).pulses, recording.due_s, []
    if len(pulses) > BEFORE + AFTER:
        own = pulses[nearest(pulses["t_s"], due_s)]
        late_s, clean = own["t_s"] - due_s, (recording.labels == "N") & (own["label"] == ord("N"))
        for vpb in np.flatnonzero(recording.labels[: -AFTER - 1] == "V"):
            before, after = np.arange(vpb - BEFORE - 1, vpb), np.arange(vpb + 1, vpb + AFTER + 2)
            if before[0] < 0 or not clean[before].all() or np.ptp(late_s[before]) > MISTIMED_S:
                continue
            reference_s = np.diff(due_s[before]).mean()
            coupling, pause = np.diff(due_s[vpb - 1 : vpb + 2]) / reference_s
            usable = np.minimum.accumulate(clean[after] & (np.abs(late_s[after] - late_s[before].mean()) < MISTIMED_S))
            if coupling <= 0.8 and pause >= 1.2 and usable[LEAST_AFTER]:
                rows.append(np.where(usable[1:], np.diff(late_s[after]) / reference_s, np.nan))
    return np.reshape(rows, (-1, AFTER))


def pooled(groups: list[Floats]) -> tuple[float, float]:
    """The mean over patients, and the variance within one over that between them (a random-effects model)."""
    means, counts = np.array([group.mean() for group in groups]), np.array([len(group) for group in groups])
    deviations = [group - means.mean() for group in groups]
    total = np.mean([np.mean(own**2) for own in deviations])
    # What two VPBs of one patient have in common is that patient's own bias.
    shared = [(own.sum() ** 2 - np.sum(own**2)) / (len(own) ** 2 - len(own)) for own in deviations if len(own) > 1]
    between = float(np.clip(np.mean(shared), total / (1 + MOST_WORTH_VPBS), total / 2))
    weights = 1 / (between + (total - between) / counts)
    mean = np.average(means, weights=weights)
    # Noise in the table would add to every patient's slope, so a mean within two standard errors of 0 is taken for 0.
    return float(mean if weights.sum() * mean**2 > 4 else 0), float(total / between - 1)


def fit_bias(analyser: Analyser, recordings: list[Recording]) -> Bias:
    real = [r for r in recordings if r.source in ("paired", "af") and not r.altered and "V" in r.labels]
    records = [rows for recording in real if len(rows := excesses_in(analyser, recording))]
    columns = [[known for rows in records if len(known := rows[~np.isnan(rows[:, i]), i])] for i in range(AFTER)]
    excess, worth = np.array([pooled(groups) for groups in columns]).T
    return Bias(excess, worth, sum(map(len, records)), len(records))
