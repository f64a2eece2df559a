"""Beat lists and pulse waves from formulas, so that a test knows every index's true value."""

import numpy as np
import wfdbio


def write_beat_list(path, intervals_ms, labels):
    """labels[i] is the beat that ends intervals_ms[i]."""
    rows = zip(np.cumsum(intervals_ms) / 1000, labels)
    path.write_text("time_s,label\n" + "".join(f"{t:.6f},{label}\n" for t, label in rows))
    return path


def pulse_shape(t_s, reflection_s=0.28, reflection=0.45, run_off=0.4):
    """A direct wave, a reflected one that much later, and a slow run-off."""

    def hump(at_s, width_s):
        return np.exp(-0.5 * ((t_s - at_s) / width_s) ** 2)

    return hump(0.15, 0.055) + reflection * hump(0.15 + reflection_s, 0.075) + run_off * hump(0.32, 0.14)


def write_ppg(record, intervals_s, rate_hz=125, heights=None, sign=1, **shape):
    starts_s = np.cumsum(intervals_s)
    wave = np.zeros(int((starts_s[-1] + 0.8) * rate_hz))
    for i, start_s in enumerate(starts_s):
        near = np.arange(max(0, int((start_s - 0.3) * rate_hz)), min(len(wave), int((start_s + 1.2) * rate_hz)))
        wave[near] += (1 if heights is None else heights[i]) * pulse_shape(near / rate_hz - start_s, **shape)
    wfdbio.write(record, rate_hz, [wfdbio.Signal("PLETH", "NU", 1000, 0, np.round(sign * 4000 * wave))])
    return record.with_suffix(".hea")


def last(events, kind, source=None):
    return [e for e in events if e["type"] == kind and source in (None, e.get("source"))][-1]
