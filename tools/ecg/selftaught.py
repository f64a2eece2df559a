"""ICU recordings without beat labels, model-labelled where a first fit is sure of them.

They bring hundreds of patients and a monitor's leads. Their variants are harder than what was labelled (one lead, or
more noise), so the second fit learns what the first did not know.
"""

from pathlib import Path

import numpy as np
import wfdbio

from ecg import corpus
from ecg.corpus import Recording
from ecg.examples import CLASS, DETECTION, OUTPUTS, Model, probe

SURE_OF_QRS, SURE_OF_CLASS = 2.5, 2.0  # log odds
DOUBT_REACH_S = 0.5
ALARM_EVENT_FROM_S = 45


def model_labelled(record: Path, teacher: Model) -> Recording:
    mv = corpus.read_leads(record)
    mv = mv[:, np.isnan(mv).mean(0) < 0.01]
    recording = Recording(record.name, record.name, wfdbio.rate(record), mv, np.zeros(0), np.zeros(0, str), clean=False)
    if not mv.size:
        return recording
    for lead in mv.T:
        lost = np.isnan(lead)
        lead[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), lead[~lost])
    beats, candidates = probe(recording, teacher, CLASS), probe(recording, teacher, DETECTION)
    ventricular, supraventricular, paced = beats[:, -OUTPUTS[CLASS] :].T
    sure_not = ventricular < -SURE_OF_CLASS
    recording.beat_s = beats[:, 0].astype(float)
    recording.kinds = np.select(
        [ventricular > SURE_OF_CLASS, ~sure_not | (paced > 0), supraventricular > 0], ["V", "Q", "S"], "N"
    )
    doubted_s = candidates[np.abs(candidates[:, -1]) < SURE_OF_QRS, 0]
    recording.unlabelled = [(t_s - DOUBT_REACH_S, t_s + DOUBT_REACH_S) for t_s in doubted_s]
    # In a long interval the teacher may have been surely wrong.
    edges_s = np.r_[0, recording.beat_s, recording.duration_s]
    for i in np.flatnonzero(np.diff(edges_s) > min(2.5, 1.7 * np.median(np.diff(edges_s)))):
        recording.unlabelled.append((edges_s[i], edges_s[i + 1]))
    return recording


def icu_recordings(data: Path, teacher: Model) -> list[Recording]:
    recordings = [model_labelled(record, teacher) for record in corpus.records_in(data / "af")]
    for record, kind, true_alarm in corpus.alarm_verdicts(data):
        recordings.append(model_labelled(record, teacher))
        if true_alarm and kind != "extreme-tachy":
            # The teacher is least to be trusted in the very events that matter most.
            recordings[-1].unlabelled.append((ALARM_EVENT_FROM_S if kind == "vt" else 0, recordings[-1].duration_s))
    return [r for r in recordings if len(r.beat_s) > 20 and r.labelled(r.beat_s).mean() > 0.6]
