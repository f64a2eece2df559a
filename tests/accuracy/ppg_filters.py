"""The ppg-vpb set as other oximeters would have sent it. The fits alter their recordings by other code."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import wfdbio
from scipy import ndimage, signal

from support.figures import score_sets
from support.paths import DATA


def filtered(order, corner_hz, kind):
    return lambda wave, rate_hz: signal.lfilter(*signal.butter(order, corner_hz, kind, fs=rate_hz), wave)


def with_gain_control(wave, rate_hz):
    """Each sample is scaled by the range of the three seconds before it."""
    span = int(3 * rate_hz) | 1
    highest = ndimage.maximum_filter1d(wave, span, origin=span // 2)
    lowest = ndimage.minimum_filter1d(wave, span, origin=span // 2)
    return wave / ndimage.uniform_filter1d(highest - lowest + 0.1 * wave.std(), int(rate_hz))


def unchanged(wave, _):
    return wave


# Each is a filter, a sample rate and a number of bits.
OXIMETERS = {
    "as recorded": (unchanged, 125, 12),
    "60 Hz in 7 bits": (unchanged, 60, 7),
    "high-pass at 0.5 Hz": (filtered(1, 0.5, "high"), 75, 8),
    "high-pass at 1 Hz, second order": (filtered(2, 1, "high"), 75, 8),
    "low-pass at 4 Hz": (filtered(2, 4, "low"), 75, 8),
    "gain control": (with_gain_control, 75, 8),
}


def write_copy(record, folder, change, rate_hz, bits):
    [counts] = [each.counts for each in wfdbio.read(record) if each.name == "PLETH"]
    known, own_hz = counts != wfdbio.INVALID, wfdbio.rate(record)
    frames = np.arange(len(counts))
    wave = change(np.interp(frames, frames[known], counts[known] - counts[known].mean()), own_hz)
    wave = np.interp(np.arange(0, len(counts) - 1, own_hz / rate_hz), frames, np.where(known, wave, np.nan))
    wave = np.round((2**bits - 1) * (wave - np.nanmin(wave)) / (np.nanmax(wave) - np.nanmin(wave)))
    copy = wfdbio.Signal("PLETH", "NU", 2**bits - 1, 0, np.nan_to_num(wave, nan=wfdbio.INVALID))
    wfdbio.write(folder / record.name, rate_hz, [copy])


def figures_through(oximeter):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "ppg-vpb"
        for header in (DATA / "ppg-vpb").glob("*.hea"):
            write_copy(header.with_suffix(""), folder, *OXIMETERS[oximeter])
        shutil.copy(DATA / "ppg-vpb/labels.csv", folder)
        return score_sets(Path(scratch), "ppg-vpb")


if __name__ == "__main__":
    for name in OXIMETERS:
        print(f"{name:34}", *(f"{figure[8:]} {value:.2f};" for figure, value in figures_through(name).items()))
