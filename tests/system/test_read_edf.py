"""EDF, EDF+ and BDF, with the liberties that recorders take."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.recordings import read, refusal

pytestmark = pytest.mark.sanitized

ECG = np.arange(600) * 7 % 4000 - 2000
PPG = np.arange(150) * 3
FILE_FIELDS = dict(
    version=8, patient=80, recording=80, date=8, time=8, size=8, variant=44, records=8, seconds=8, signals=4
)
SIGNAL_FIELDS = dict(label=16, sensor=80, unit=8, low=8, high=8, dlow=8, dhigh=8, filter=80, count=8, rest=32)


def edf(*, onsets=None, width=2, ecg=ECG, **changes):
    """Three one-second records of an ECG at 200 Hz, a saturation at 1 Hz and a PPG at 50 Hz."""
    signals = [
        dict(label="ECG II", unit="uV", low="-5000", high="5000", dlow="-2000", dhigh="2000", count="200") | changes,
        dict(label="SpO2 pleth", unit="%", low="0", high="100", dlow="0", dhigh="100", count="1"),
        dict(label="Pleth", unit="", low="1000", high="0", dlow="0", dhigh="1000", count="50"),
    ]
    if onsets:
        signals.append(signals[0] | dict(label="EDF Annotations", count="12"))
    head = dict(version="0", patient="X", date="01.01.24", size=str(256 * (len(signals) + 1)), records="3", seconds="1")
    head |= dict(recording="", time="10.00.00", variant="EDF+D" if onsets else "", signals=str(len(signals))) | changes
    pad = head.get("pad", b" ")
    out = b"".join(head[key].encode("latin-1").ljust(size, pad) for key, size in FILE_FIELDS.items())
    for key, size in SIGNAL_FIELDS.items():
        out += b"".join(signal.get(key, "").encode("latin-1").ljust(size, pad) for signal in signals)
    for i in range(3):
        samples = [*ecg[200 * i : 200 * i + 200], 97, *PPG[50 * i : 50 * i + 50]]
        out += b"".join(int(value).to_bytes(width, "little", signed=True) for value in samples)
        if onsets:
            out += f"{onsets[i]}\x14\x14".encode().ljust(12 * width, b"\0")
    return out


def saved(tmp_path, content, name="r.edf"):
    (tmp_path / name).write_bytes(content)
    return tmp_path / name


@pytest.mark.parametrize(
    "changes",
    [
        {},
        dict(unit="µV"),
        dict(unit="Âµv"),
        dict(unit="mV", low="-5,0", high="+5.00"),
        dict(patient="Simulée Müller", date="01:01:24", time="1-2-3"),
        dict(records="-1"),
        dict(records="0", size="0"),
        dict(pad=b"\0"),
        dict(count="  200.0", seconds="1,000"),
        dict(version="\xffBIOSEMI", width=3),
        dict(onsets=["+0.25", "+1.25", "+2.251"]),
    ],
    ids=str,
)
def test_liberties_in_the_header_change_nothing(tmp_path, changes):
    record = read(saved(tmp_path, edf(**changes), "r.rec" if "pad" not in changes else "r.EDF"))
    assert (record.ecg.rate_hz, record.ecg.calibrated, record.ppg.rate_hz, record.notice) == (200, True, 50, "")
    assert_allclose(record.ecg.values[:, 0], ECG * 0.0025, atol=1e-6)
    assert_allclose(record.ppg.values[:, 0], 1000 - PPG)


def test_the_time_between_discontinuous_records_is_a_gap(tmp_path):
    record = read(saved(tmp_path, edf(onsets=["+10", "+11", "+40.5"])))
    assert_array_equal(record.ecg.counts[:, 0], np.r_[ECG[:400], np.full(5700, np.nan), ECG[400:]])
    assert_array_equal(record.ppg.counts[:, 0], np.r_[PPG[:100], np.full(1425, np.nan), PPG[100:]])


def test_a_torn_file_is_read_as_far_as_it_goes_and_says_so(tmp_path):
    record = read(saved(tmp_path, edf()[:-100]))
    assert_array_equal(record.ecg.counts[:, 0], ECG[:400])
    assert "announces 3 data records and the file holds 2, so it is cut short" in record.notice


def test_trailing_bytes_are_no_samples(tmp_path):
    assert_array_equal(read(saved(tmp_path, edf() + bytes(700))).ecg.counts[:, 0], ECG)


def test_the_lowest_number_outside_the_range_is_a_missing_sample(tmp_path):
    counts = read(saved(tmp_path, edf(ecg=np.r_[-32768, ECG[1:]]))).ecg.counts[:, 0]
    assert_array_equal(counts, np.r_[np.nan, ECG[1:]])


def test_a_signal_without_a_range_is_read_uncalibrated(tmp_path):
    ecg = read(saved(tmp_path, edf(low="0", high="0"))).ecg
    assert not ecg.calibrated
    assert_array_equal(ecg.values[:, 0], ECG)


@pytest.mark.parametrize(
    "content, cause",
    [
        (edf()[:100], "too short"),
        (edf()[:700], "cut short"),
        (edf()[:1100], "ends before its first data record"),
        (b"<html>" + edf(), "not an EDF file"),
        (edf(seconds="0"), "'0' as the duration of a data record"),
        (edf(count="many"), "'many' as the number of samples"),
        (edf(onsets=["+0", "+0", "+2"]), "data record 2 begins before"),
    ],
    ids=range(7),
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, content, cause):
    assert cause in refusal(saved(tmp_path, content))


def test_files_of_another_writer(data):
    sine = read(data / "formats/test_generator_2.edf", "-u", "ecg", "-e", "sine 1 Hz").ecg
    assert (sine.rate_hz, len(sine.counts)) == (200, 600 * 200)
    assert_allclose(sine.values[:, 0], 0.1 * np.sin(2 * np.pi * np.arange(1, 120001) / 200), atol=1e-4)
    assert "annotations only" in refusal(data / "formats/test_edfann.edf")
