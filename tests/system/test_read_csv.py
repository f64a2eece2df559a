"""Tables of samples and beat lists, as people, loggers and spreadsheets save them."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.recordings import read, refusal

pytestmark = pytest.mark.sanitized

ROWS = 500
ECG = np.round(1.5 * np.sin(np.arange(ROWS) / 9), 3)
PPG = np.round(1000 + 400 * np.sin(np.arange(ROWS) / 20))
BEFORE_MIDNIGHT = datetime(2024, 1, 31, 23, 59, 59)


def table(header="time_s,ECG (mV),pleth", row="{t:.3f},{ecg},{ppg:.0f}", rate_hz=250, skip=()):
    def line(i):
        t = i / rate_hz
        return row.format(i=i, t=t, ms=t * 1e3, unix=1.7e9 + t, at=BEFORE_MIDNIGHT + timedelta(seconds=t), ecg=ECG[i],
                          uv=ECG[i] * 1e3, ppg=PPG[i])

    return "".join(f"{text}\n" for text in [header] * bool(header) + [line(i) for i in range(ROWS) if i not in skip])


def german(text):
    return text.translate(str.maketrans({",": ";", ".": ",", "_": "_", "|": "."}))


def saved(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / "t.csv"


SAME_SAMPLES = {
    "plain": table(),
    "bom and crlf": table().replace("\n", "\r\n").encode("utf-8-sig"),
    "cr, no last ending": table().replace("\n", "\r")[:-1],
    "doubled endings": table().replace("\n", "\r\r\n"),
    "utf-16 with tabs": table().replace(",", "\t").encode("utf-16"),
    "tabs, and spaces in names": table("time in s\tECG lead II (mV)\tpleth", "{t:.3f}\t{ecg}\t{ppg:.0f}"),
    "tabs, and spaces in dates": table("time\tECG (mV)\tpleth", "{at:%Y-%m-%d %H:%M:%S.%f}\t{ecg}\t{ppg:.0f}"),
    "tabs, and spaces in thousands": table(row="{t:.3f}|{ecg}|{ppg:_.0f}").translate(str.maketrans(",|_", "\t\t ")),
    "capitals": table("time_s,ECG (µV),pleth".upper(), "{t:.3f},{uv:.0f},{ppg:.0f}"),
    "utf-16 big, no mark": table().encode("utf-16-be"),
    "windows-1252": table("Zeit [s],EKG [µV],Pleth", "{t:.3f},{uv:.0f},{ppg:.0f}").encode("cp1252"),
    "semicolons and decimal commas": "sep=;\n" + german(table()),
    "quoted decimal commas": table(row='"{t:.3f}"|"{ecg}"|{ppg:.0f}').replace(".", ",").replace("|", ","),
    "thousands": table(row='{t:.3f},{ecg},"{ppg:,.0f}"'),
    "spaces": table("time (s)  ECG (mV)  pleth", "{t:8.3f}  {ecg:7.3f} {ppg:6.0f}"),
    "exponents under a comment": table("# time ECG(mV) pleth", "{t:.18e} {ecg:.18e} {ppg:.18e}"),
    "title and units": "Holter export\nPatient,17\n2024-01-31 10:00:00\n\n" + table("Time,ECG,PPG\ns,mV,a.u."),
    "rdsamp": table("'Elapsed time','II','PLETH'\n'hh:mm:ss.mmm','mV','NU'", "'0:{t:06.3f}',{ecg},{ppg:.0f}"),
    "heading on two lines": table('time_s,"ECG\n(mV)",pleth'),
    "milliseconds": table("time_ms,ecg_mv,ppg", "{ms:.0f},{ecg},{ppg:.0f}"),
    "milliseconds unnamed": table("timestamp,ecg_mv,ppg", "{ms:.0f},{ecg},{ppg:.0f}"),
    "unix time": table(row="{unix:.3f},{ecg},{ppg:.0f}"),
    "iso dates": table(row="{at:%Y-%m-%dT%H:%M:%S.%f}+01:00,{ecg},{ppg:.0f}"),
    "local dates": table("Stamp,ECG (mV),pleth", "{at:%d/%m/%Y %I:%M:%S.%f %p},{ecg},{ppg:.0f}"),
    "date and time apart": table("Date,Time,ECG (mV),pleth", "{at:%d.%m.%Y},{at:%H:%M:%S.%f},{ecg},{ppg:.0f}"),
    "index and text columns": table(",pleth,note,ECG (mV),time_s,", '{i},{ppg:.0f},"a, b",{ecg},{t:.3f},'),
    "semicolons within notes": table("time_s,ECG (mV),pleth,note", '{t:.3f},{ecg},{ppg:.0f},"a;b"'),
    "rate in the title": "Sample rate: 250 Hz\n" + table("ECG (mV),pleth", "{ecg},{ppg:.0f}"),
    "stamps in bursts": table(row="{t:.1f},{ecg},{ppg:.0f}"),
    "footer and empty rows": table() + ",,\n\nTotal,500,\n",
    "torn last row": table() + "1.",
    "zeros after a power cut": table() + "\0" * 99,
}


@pytest.mark.parametrize("form", SAME_SAMPLES)
def test_the_form_of_a_table_does_not_change_its_samples(tmp_path, form):
    record = read(saved(tmp_path, SAME_SAMPLES[form]))
    assert (record.ecg.rate_hz, record.ecg.calibrated, record.ppg.rate_hz) == (250, True, 250)
    assert_allclose(record.ecg.values[:, 0], ECG, atol=1e-6)
    assert_allclose(record.ppg.values[:, 0], PPG)


def test_samples_become_whole_counts(tmp_path):
    assert_array_equal(read(saved(tmp_path, table())).ecg.counts[:, 0], np.round(ECG * 1000))


@pytest.mark.parametrize("rate_hz, row", [(360, "{t:.3f},{ecg}"), (124.945, "{t:.6f},{ecg}"), (1000, "{t:.3f},{ecg}")])
def test_rounded_stamps_give_the_rate_and_show_lost_rows(tmp_path, rate_hz, row):
    lost = [50, *range(200, 300)]
    ecg = read(saved(tmp_path, table("time,ecg", row, rate_hz, lost))).ecg
    assert ecg.rate_hz == pytest.approx(rate_hz, rel=1e-6)
    assert np.flatnonzero(np.isnan(ecg.counts)).tolist() == lost
    assert_allclose(ecg.values[300:, 0], ECG[300:], atol=1e-6)


@pytest.mark.parametrize(
    "text, values",
    [
        ("ecg,ppg\n,1\n2,1\nNaN,1\n,\n#N/A,1\n3\n,\n", [None, 2, None, None, None, 3]),
        ("ecg\n1\n\n2\n3\n4\n\n\n", [1, None, 2, 3, 4]),
        ("ECG\n0,5\n-1,25\n2\n", [0.5, -1.25, 2]),
        ("ecg;ppg\n998;1\n1.024;1\n", [998, 1024]),
        ("1\n2\n3\n", [1, 2, 3]),
        ("Name,Simulated\nLead,Lead I\nUnit,uV\n\n1.5\n2.5\n", [1.5, 2.5]),
    ],
)
def test_tables_without_stamps(tmp_path, text, values):
    ecg = read(saved(tmp_path, text), "-u", "ecg", "-r", 100).ecg
    assert_allclose(ecg.values[:, 0], np.array(values, dtype=float), rtol=1e-6)


def with_line(number, text):
    lines = table().splitlines()
    lines[number - 1] = text
    return "\n".join(lines)


@pytest.mark.parametrize(
    "content, cause",
    [
        (with_line(2, "0.000,abc,1000"), "t.csv:2: 'abc' in column 2 is not a number"),
        (with_line(2, "#VALUE!,0,1000"), "t.csv:2: '#VALUE!' is not a time"),
        (with_line(450, "soon,0,1000"), "t.csv:450: 'soon' is not a time"),
        (with_line(450, "0.1,0,1000"), "t.csv:450: the time goes back"),
        (with_line(501, "1e9,0,1000"), "t.csv:501: the time '1e9' is over a year"),
        (with_line(9, "0,028,0,5,1000"), "t.csv:9: the row has 5 cells, but the table has 3 columns"),
        (with_line(9, '0.028,"0.5,1000'), "t.csv:9: a quote is opened and never closed"),
        (table("ecg", "{ecg}"), "no time stamps and states no sample rate; give it with --rate"),
        (table("sample,ecg", "{i},{ecg}"), "give it with --rate"),
        (table("time,a,b"), "Its signals: 2 'a', 3 'b'"),
        (table(rate_hz=1), "too slow for a wave"),
        (table(row="{t:.3f} s,{ecg} mV,{ppg:.0f}"), "t.csv:2: '0.000 s' is not a time"),
        (table("time_s", "{t:.3f}"), "holds only times"),
        ("time_s,ecg\n", "no rows of numbers"),
        ("", "the file is empty"),
        (b"PK\3\4rest", "save the sheet as CSV"),
        (b"abcd\1\0\2\3", "not a text file"),
    ],
    ids=range(17),
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, content, cause):
    assert cause in refusal(saved(tmp_path, content))


def test_a_given_rate_must_agree_with_the_stamps(tmp_path):
    assert "the time stamps give 250 Hz, not the 360 Hz of --rate" in refusal(saved(tmp_path, table()), "-r", 360)


BEATS = [(0.5, "N"), (1.25, "V"), (1.25, "Q"), (62.125, "S")]


@pytest.mark.parametrize(
    "text, flags",
    [
        ("time_s,label\n0.5,N\n1.25,V\n1.25,Q\n62.125,S\n", []),
        ("0.5,N\n1.25,V\n1.25,Q\n62.125,S", []),
        ("Beats\nLabel;Time (s)\n n ;0,5\n\nv;1,25\nq;1,25\ns;62,125\n;\nEnd of list\n", []),
        ("Time in ms\tBeat type\n500\tnormal\n1250\tPVC\n1250\tpaced\n62125\tPAC\n", []),
        ("Time Sample Type\n0:00.100 80 +\n0:00.500 400 L\n0:01.250 1000 E\n0:01.250 1000 /\n1:02.125 49700 A\n", []),
        ("sample,symbol\n400,N\n1000,V\n1000,F\n49700,a\n", ["-r", 800]),
        ("time_s,label,source\n0.5,N,ecg\n0.8,N,ppg\n1.25,V,ecg\n1.25,Q,ecg\n62.125,S,ecg\n", []),
    ],
)
def test_the_form_of_a_beat_list_does_not_change_its_beats(tmp_path, text, flags):
    assert read(saved(tmp_path, text), *flags).beats == BEATS


def test_unix_times_count_from_the_first_beat(tmp_path):
    assert read(saved(tmp_path, "time_s,label\n1700000000.5,N\n1700000001.25,V\n")).beats == [(0, "N"), (0.75, "V")]


@pytest.mark.parametrize(
    "rows, cause",
    [
        ("n/a,N\n2,N\n3,N\n4,N", ":2: 'n/a' is not a time"),
        (",N\n2,N\n3,N\n4,N", ":2: the time is missing"),
        ("1,N\n2,N\nlater,N", ":4: 'later' is not a time"),
        ("1,N\n2,Z", ":3: 'Z' is not a beat label"),
        ("1,N\n2,", ":3: the beat has no label"),
        ("1,N\n3,N\n2,N", ":4: the time goes back from 3 s to 2 s"),
    ],
)
def test_a_faulty_beat_list_is_refused_with_its_line(tmp_path, rows, cause):
    assert cause in refusal(saved(tmp_path, "time_s,label\n" + rows))


def test_faulty_times_are_not_replaced_by_another_column(tmp_path):
    assert ":2: '1 s' is not a time" in refusal(saved(tmp_path, "time_s,label,pulse_s\n1 s,N,1.3\n2 s,N,2.3\n"))


def test_beat_times_in_an_unnamed_unit_are_not_taken_for_seconds(tmp_path):
    assert "do not look like seconds" in refusal(saved(tmp_path, "time,label\n800,N\n1600,N\n2400,N\n"))
