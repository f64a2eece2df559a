"""`hrtd analyze`: its summary, events, flags, annotation file and progress."""

import contextlib
import os
import pty
import re
import subprocess

import numpy as np
import pytest
import wfdbio

from support.made_up import last
from support.paths import HRTD, ROOT


def simulate(path, words, duration_s=200):
    subprocess.run([HRTD, "simulate", "-o", path, "--duration", str(duration_s), *words.split()], check=True)
    return path


def run(*arguments, **options):
    return subprocess.run([HRTD, "analyze", *map(str, arguments)], capture_output=True, **options)


def beats(events, source):
    return [e for e in events if e["type"] == "beat" and e["source"] == source]


def raised(events):
    return [e["kind"] for e in events if e["type"] == "alert" and e["state"] == "raised"]


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    words = "heart_rate=60 episode=vpb@30 episode=vpb@70 episode=vpb@110 episode=vt@150+4"
    return simulate(tmp_path_factory.mktemp("analyze") / "patient.hea", words)


@pytest.mark.sanitized
def test_the_summary_tells_beats_turbulence_and_alerts(record, analyze):
    events, summary = analyze(record), run(record, text=True)
    vpbs = sum(beat["label"] == "V" for beat in beats(events, "ecg"))
    assert "0:03:20 long" in summary.stdout and summary.stderr == ""
    assert f"Beats: {len(beats(events, 'ecg'))}, with {vpbs} ventricular" in summary.stdout
    assert "ECG turbulence: collecting 3 of 5" in summary.stdout
    assert re.search(r"high +Ventricular tachycardia, at 0:02:3\d: \d+ or more ventricular beats", summary.stdout)


def test_events_keep_their_order_and_end_with_the_whole_file(record, analyze):
    events = analyze(record)
    for source in ("ecg", "ppg"):
        assert np.all(np.diff([beat["t"] for beat in beats(events, source)]) > 0)
        assert beats(events, source)[0]["t"] < 3 and beats(events, source)[-1]["t"] > 198
        turbulence = last(events, "turbulence", source)
        assert (turbulence["t"], turbulence["n"], turbulence["enough"]) == (200, 3, False)
    assert [e["t"] for e in events if e["type"] == "numbers"] == list(range(1, 201))
    assert last(events, "totals")["beats"] == pytest.approx(len(beats(events, "ecg")), abs=2)


def test_the_manual_names_every_field_and_no_other(tmp_path, analyze):
    words = "vpb_per_min=3 episode=vt@300+4 episode=vt@340+4 episode=sensor-off@380+5 episode=ecg.sensor-off@0+20"
    sections = dict(re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", (ROOT / "docs/events.md").read_text(), re.S | re.M))
    fields = {}
    for event in analyze(simulate(tmp_path / "all.hea", words, 420)):
        fields.setdefault(event["type"], set()).update(event)
    assert fields.keys() == sections.keys()
    for kind, text in sections.items():
        assert fields[kind] - {"type", "t", "source"} <= set(re.findall(r"`(\w+)`", text)), kind
        tabled = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`[^|]*)", text, re.M)))
        assert set(tabled) <= fields[kind], kind


@pytest.mark.parametrize("source", ["ecg", "ppg"])
def test_a_source_labels_the_same_without_the_other(record, analyze, source):
    """The default method differs once it is taught, which test_teaching.py covers."""
    alone = analyze("--use", source, "--method", "gil-2013", record)
    assert {e["source"] for e in alone if e.get("source")} == {source}
    both = beats(analyze("--method", "gil-2013", record), source)
    assert [(e["t"], e["label"]) for e in beats(alone, source)] == [(e["t"], e["label"]) for e in both]


def test_flags_choose_signals_limits_and_method(record, analyze):
    names = [signal.name for signal in wfdbio.read(record.with_suffix(""))]
    assert f"ECG: {names[1]} at 250 Hz" in run("--ecg", "2", record, text=True).stdout
    assert "brady" not in raised(analyze(record))
    assert "brady" in raised(analyze("--limit", "brady_bpm=70", record))
    assert last(analyze("--paced", record), "turbulence")["withheld"] == "paced"
    assert beats(analyze("--method", "gil-2013", record), "ppg") != beats(analyze(record), "ppg")


def test_a_wide_fast_rhythm_can_be_marked_as_usual(tmp_path, analyze):
    wide = simulate(tmp_path / "wide.hea", "episode=bundle-block heart_rate=110", 60)
    assert "vt" in raised(analyze(wide))
    assert "vt" not in raised(analyze("--usual-wide-qrs", wide))


def test_the_profile_sets_the_limits(tmp_path, analyze):
    cuff = simulate(tmp_path / "cuff.hea", "episode=cuff@30+52", 100)
    for profile, priority in (("icu", "high"), ("dialysis", "medium")):
        assert last(analyze("--use", "ppg", "--profile", profile, cuff), "alert")["priority"] == priority


@pytest.mark.sanitized
@pytest.mark.parametrize("source", ["ecg", "ppg"])
def test_the_annotation_file_holds_the_beats(record, analyze, tmp_path, source):
    found = beats(analyze("--use", source, "--annotations", tmp_path / "patient.hrt", record), source)
    samples, codes = wfdbio.annotations(tmp_path / "patient.hrt")
    is_beat = np.isin(codes, list(wfdbio.BEAT_CLASS))
    assert np.all(np.diff(samples) >= 0)
    assert [wfdbio.BEAT_CLASS[code] for code in codes[is_beat]] == [beat["label"] for beat in found]
    assert samples[is_beat] == pytest.approx([250 * beat["t"] for beat in found], abs=0.52)


@pytest.mark.sanitized
def test_a_capture_reads_the_same_from_a_pipe(tmp_path):
    capture = simulate(tmp_path / "oximeter.bin", "ppg=contec-v7 heart_rate=80 hrv=0 spo2=94", 60)
    from_file = run("--events", "--protocol", "contec-v7", capture)
    assert run("--events", "--protocol", "contec-v7", "-", input=capture.read_bytes()).stdout == from_file.stdout
    summary = run("--protocol", "contec-v7", capture, text=True).stdout
    assert "Pulse rate: mean 80/min" in summary and "SpO2: mean 94%" in summary


def test_progress_shows_on_a_terminal_and_is_wiped(record):
    controller, terminal = pty.openpty()
    with subprocess.Popen([HRTD, "analyze", record], stdout=subprocess.DEVNULL, stderr=terminal):
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # how a terminal says that its other end has closed
            while chunk := os.read(controller, 4096):
                shown += chunk
    os.close(controller)
    percents = [int(number) for number in re.findall(rb"\r *(\d+)%", shown)]
    assert len(percents) > 5 and percents == sorted(set(percents)) and percents[-1] >= 90
    assert shown.endswith(b"\r    \r")


@pytest.mark.parametrize(
    "flags, status, cause",
    [
        ("--use both", 2, "--use takes ecg or ppg"),
        ("--use ppg --ecg II", 2, "--ecg chooses a signal that --use leaves out"),
        ("--profile ward", 2, "--profile takes icu or dialysis"),
        ("--limit speed=3", 2, "there is no alarm limit 'speed'"),
        ("--limit brady_bpm=500", 2, "from 25 to 120"),
        ("--limit brady_bpm=30", 2, "extreme_brady_bpm (40) must not be above brady_bpm (30)"),
        ("--method best", 2, "--method takes"),
        ("--rate fast", 2, "--rate takes a number"),
        ("--device baud=9600", 2, "--device needs --protocol"),
        ("--protocol morse", 2, "morse"),
        ("second.hea", 2, "give one FILE, not 2"),
        ("--ecg V9", 1, "V9"),
        ("--protocol nonin-7", 1, "no valid frame"),
        ("--protocol nonin-7 --use ecg", 1, "this protocol carries no ECG"),
        ("--annotations /nowhere/patient.hrt", 1, "/nowhere/patient.hrt: No such file"),
    ],
)
def test_a_mistake_is_named(record, flags, status, cause):
    done = run(*flags.split(), record, text=True)
    assert (done.returncode, done.stdout) == (status, "") and cause in done.stderr


@pytest.mark.parametrize("suffix", [".hea", ".dat"])
def test_annotations_never_replace_the_recording(tmp_path, suffix):
    record = simulate(tmp_path / "patient.hea", "", 20)
    before = record.with_suffix(suffix).read_bytes()
    done = run("--annotations", record.with_suffix(suffix), record, text=True)
    assert done.returncode == 1 and "holds something else" in done.stderr
    assert record.with_suffix(suffix).read_bytes() == before


def test_output_that_cannot_be_written_is_an_error(record):
    with open("/dev/full", "w") as full:
        done = subprocess.run([HRTD, "analyze", record], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "could not be written" in done.stderr
