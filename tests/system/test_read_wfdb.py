"""WFDB records: against the output of WFDB's own rdsamp, and made-up ones for what those files lack."""

import os
import re
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.recordings import read, refusal
from support.simulator import read_to_end, simulate

pytestmark = pytest.mark.sanitized


def expected(data, name):
    return np.loadtxt(data / "formats/expected" / name)


def signal(data, record, number):
    return read(data / "formats" / record, "-u", "ecg", "-e", number).ecg


def frame_means(counts, per_frame):
    """As rdsamp gives a fast signal without -H: each frame's mean, cut towards zero."""
    return np.trunc(counts.reshape(-1, per_frame).mean(axis=1))


@pytest.mark.parametrize(
    "record, answers, bits",
    [
        ("test01_00s", "record-1a", [16] * 4),
        ("binformats", "record-1f.gz", [None, 16, 16, 8, 16, 12, 10, 10, 24, 32]),
        ("flacformats", "record-flac.gz", [8, 16, 24]),
    ],
)
def test_every_sample_format(data, record, answers, bits):
    for number, want in enumerate(expected(data, answers).T):
        if bits[number]:
            want[want == -(2 ** (bits[number] - 1))] = np.nan
        got = signal(data, record, number + 1).counts[:, 0]
        assert_array_equal(got.astype(np.float32), want.astype(np.float32))


def test_format_212_with_an_odd_number_of_samples(data):
    assert_allclose(read(data / "formats/100_3chan.hea").ecg.values, expected(data, "record-2c"), atol=1e-7)


def test_skew_and_several_samples_in_a_frame(data):
    skewed, fast, plain = (signal(data, "test01_00s_skewframe", number) for number in (1, 2, 3))
    means, full = expected(data, "record-4a"), expected(data, "record-4d")
    assert (skewed.rate_hz, fast.rate_hz) == (500, 1000)
    assert_array_equal(skewed.counts[:, 0], [*means[:, 0], np.nan, np.nan, np.nan])
    assert_array_equal(plain.counts[:-3, 0], means[:, 2])
    assert_allclose(fast.values[:-6, 0], full[:, 1], atol=1e-7)


def test_skew_in_format_212(data):
    want, span = expected(data, "record-4c"), slice(8 * 125, 128 * 125)
    lead, breath = signal(data, "03700181", 1), signal(data, "03700181", 3)
    assert_allclose(frame_means(lead.counts, 4)[span] * lead.scales[0], want[:, 0], atol=1e-6)
    assert_allclose(breath.values[span, 0], want[:, 1], atol=1e-6)


def test_segments_of_a_fixed_layout(data):
    want = expected(data, "record-multi-fixed-d.gz")
    for column, number, repeat in ((0, 4, 4), (1, 3, 1), (2, 2, 1)):
        got = np.nan_to_num(signal(data, "041s/041s", number).counts[:, 0], nan=-2048)
        assert_array_equal(np.repeat(got, repeat), want[:, column])


def test_flac_with_several_rates_matches_its_checksums(data):
    record = read(data / "formats/mixedsignals.hea")
    assert (record.ecg.rate_hz, record.ppg.rate_hz) == (249.89, 124.945)
    sums = [np.nan_to_num(source.counts, nan=-32768).sum(axis=0) % 65536 for source in (record.ecg, record.ppg)]
    assert [*sums[0], *sums[1]] == [24460, 19772, 22261, 36026]


def test_a_byte_offset_and_no_length(data):
    want = np.fromfile(data / "formats/a103l.mat", "<i2", offset=24).reshape(-1, 3)
    record = read(data / "formats/a103l-no-len.hea")
    assert_array_equal(np.c_[record.ecg.counts, record.ppg.counts], want)


def write(folder, name, header, counts=None):
    (folder / f"{name}.hea").write_text(header)
    if counts is not None:
        np.array(counts, "<i2").tofile(folder / f"{name}.dat")
    return folder / f"{name}.hea"


def test_segments_that_differ_in_signals_and_gain(tmp_path):
    write(tmp_path, "layout", "layout 2 125 0\n~ 0 100/mV 16 0 0 0 0 II\n~ 0 1/NU 16 0 0 0 0 PLETH\n")
    write(tmp_path, "a", "a 1 125 2\na.dat 16 100/mV 16 0 0 0 0 II\n", [100, -32768])
    both = "b 2 125 2\nb.dat 16 1/NU 16 0 0 0 0 PLETH\nb.dat 16 50(10)/mV 16 0 0 0 0 II\n"
    write(tmp_path, "b", both, [7, 60, 8, 110])
    record = read(write(tmp_path, "all", "all/4 2 125 5\nlayout 0\na 2\n~ 1\nb 2\n"))
    assert_allclose(record.ecg.values[:, 0], [1, np.nan, np.nan, 1, 2])
    assert_array_equal(record.ppg.values[:, 0], [np.nan, np.nan, np.nan, 7, 8])


def header_of(*names):
    return f"r {len(names)} 250\n" + "".join(f"r.dat 16 200 12 0 0 0 0 {name}\n" for name in names)


@pytest.mark.parametrize(
    "names, leads, ppg",
    [
        ("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6".split(), ["II", "V1", "V5"], None),
        (["ABP", "ECG lead I", "Resp", "Pleth", "ECG heart rate", "SpO2"], ["ECG lead I"], ["Pleth"]),
        (["EKG", "Thorax pleth", "PPG red", "PPG IR"], ["EKG"], ["PPG IR"]),
    ],
)
def test_signals_are_found_by_their_names(tmp_path, names, leads, ppg):
    record = read(write(tmp_path, "r", header_of(*names), np.zeros(len(names))))
    assert record.ecg.names == leads
    assert (record.ppg and record.ppg.names) == ppg


def test_signals_are_chosen_by_name_or_number(tmp_path):
    path = write(tmp_path, "r", header_of("a", "b", "c"), [1, 2, 3])
    assert "choose one with --ecg or --ppg. Its signals: 1 'a', 2 'b', 3 'c'" in refusal(path)
    record = read(path, "-e", "C, 1", "-p", "2")
    assert (record.ecg.counts.tolist(), record.ppg.counts.tolist()) == ([[3, 1]], [[2]])
    assert "there is no signal 'd'" in refusal(path, "-e", "d")


def test_a_record_is_named_in_any_of_its_ways(tmp_path):
    write(tmp_path, "r", "\ufeff# a comment\r\n" + header_of("II").replace("\n", "\r\n"), [5])
    for name in ("r", "r.hea", "r.dat"):
        assert read(tmp_path / name).ecg.counts.tolist() == [[5]]


@pytest.mark.parametrize(
    "header, cause",
    [
        ("r 1 250 9\nr.dat 16 200 12 0 0 0 0 II\n", "r.dat: the file is cut short: it holds 2 of the 9 samples"),
        ("r 1 250 2\nx.dat 16 200 12 0 0 0 0 II\n", "x.dat: No such file"),
        ("r 1 250 2\nr.dat 17 200 12 0 0 0 0 II\n", "r.hea:2: '17' is not a WFDB sample format"),
        ("r 1 250 2\nr.dat 516 200 12 0 0 0 0 II\n", "not the FLAC file"),
        ("r 2 250 2\nr.dat 16 200 12 0 0 0 0 II\n", "announces 2 signals and describes 1"),
        ("r 1 fast\n", "r.hea:1: 'fast' is not a sample rate"),
        ("r/1 1 250\nr 2\n", "cannot have segments of its own"),
    ],
)
def test_a_faulty_record_is_refused_with_its_cause(tmp_path, header, cause):
    assert cause in refusal(write(tmp_path, "r", header, [1, 2]))


def test_progress_shows_on_a_terminal_only(tmp_path, hrtd):
    simulate("--output", tmp_path / "r.hea", "--duration", 300)
    command = [hrtd, "analyze", tmp_path / "r.hea"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
    far_end, near_end = os.openpty()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=near_end, check=True)
    os.close(near_end)
    with os.fdopen(far_end, "rb", buffering=0) as terminal:
        percents = [int(number) for number in re.findall(rb"\r *(\d+)%", read_to_end(terminal))]
    assert len(percents) > 3 and percents == sorted(percents) and percents[-1] > 75
