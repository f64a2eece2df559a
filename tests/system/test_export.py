"""`hrtd export` on what the real daemon stored. tests/unit/test_export.c checks the samples one by one."""

import csv
import json
import subprocess

import numpy as np
import pytest

import wfdbio
from support.daemon import Daemon, wait_until
from support.paths import HRTD
from support.recordings import read

pytestmark = pytest.mark.sanitized

SECONDS = 150
NAME, NOTE = "=Simulée, \"A\"", "@cramp\nleft"


def record_a_treatment(daemon):
    words = ["vpb_per_min=2", "episode=vt@120+10", "--speed", "max", "--duration", SECONDS]
    command = [HRTD, "simulate", "--dir", daemon.folder / "conf.d", *map(str, words)]
    (daemon.folder / "conf.d").mkdir()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as simulator:
        try:
            wait_until((daemon.folder / "conf.d/devices.conf").exists)
            with daemon:
                wait_until(lambda: daemon.sql("SELECT 1 FROM numbers WHERE at_ms > ?", (SECONDS - 4) * 1000))
        finally:
            simulator.terminate()
    [(daemon.encounter,)] = daemon.sql("SELECT id FROM encounter")
    daemon.sql("UPDATE encounter SET patient_name = ?, patient_id = '007'", NAME)
    daemon.sql("INSERT INTO note VALUES (1, ?, 30000, 'hypotension', 'nurse', 85, 50, ?)", daemon.encounter, NOTE)


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    daemon = Daemon(tmp_path_factory.mktemp("export"))
    record_a_treatment(daemon)
    return daemon


def export(daemon, *arguments, **options):
    done = daemon.command("export", daemon.encounter, *arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(daemon, *arguments, **options):
    done = daemon.command("export", daemon.encounter, *arguments, **options)
    assert done.returncode == 1
    return done.stderr


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def stored_beats(daemon, source):
    rows = daemon.sql("SELECT at_ms / 1000.0, label FROM beat WHERE source = ? ORDER BY at_ms", source)
    return np.array([t for t, _ in rows]), [label for _, label in rows]


def test_the_timeline_holds_results_and_keeps_typed_text_as_text(daemon, tmp_path):
    export(daemon, cwd=tmp_path)
    rows = rows_of(tmp_path / f"encounter_{daemon.encounter}.csv")

    def of(kind):
        return [row for row in rows if row["type"] == kind]

    assert (rows[0]["bed"], rows[0]["patient_id"], rows[0]["patient_name"]) == ("1", "'007", "'" + NAME)
    assert [row["elapsed_s"] for row in of("trend")] == ["0", "60", "120"]
    assert float(of("trend")[1]["hr"]) == pytest.approx(72, abs=4)
    assert [(row["systolic"], row["text"]) for row in of("note")] == [("85", "'" + NOTE)]
    assert ("vt", "high") in [(row["kind"], row["priority"]) for row in of("alert")]
    [(latest,)] = daemon.sql("SELECT event FROM latest WHERE type = 'turbulence' AND source = 'ecg'")
    last = [row for row in of("turbulence") if row["source"] == "ecg"][-1]
    assert [float(last[key]) for key in ("n", "to", "ts")] == [json.loads(latest)[key] for key in ("n", "to", "ts")]
    anonymous = export(daemon, "--no-identity", "-o", "-")
    assert "hypotension" in anonymous and not any(word in anonymous for word in ("Simul", "'007", "cramp", "nurse"))


@pytest.mark.parametrize("arguments", [("-o", "x.edf"), ("-o", "x.hea"), ("-o", "x.csv", "-f", "waves-csv")], ids=str)
def test_exported_waves_give_the_stored_beats_again(daemon, analyze, tmp_path, arguments):
    export(daemon, *arguments, cwd=tmp_path)
    events = analyze(tmp_path / arguments[1])
    for source in ("ecg", "ppg"):
        times, labels = stored_beats(daemon, source)
        vpbs = np.array([e["t"] for e in events if (e.get("source"), e.get("label")) == (source, "V")])
        stored = times[np.array(labels) == "V"]
        stored, vpbs = stored[stored < 115], vpbs[vpbs < 115]
        assert len(stored) >= 2 and np.diff(vpbs) == pytest.approx(np.diff(stored), abs=0.02)


def test_annotations_lie_on_their_beats(daemon, tmp_path):
    export(daemon, "-f", "wfdb", "-o", tmp_path / "x")
    lead = np.nan_to_num(read(tmp_path / "x.hea").ecg.values[:, 0])
    samples, codes = wfdbio.annotations(tmp_path / "x.qrs")
    labels = [wfdbio.BEAT_CLASS[code] for code in codes if code in wfdbio.BEAT_CLASS]
    assert labels == stored_beats(daemon, "ecg")[1]
    peaks = [np.argmax(lead[at - 25 : at + 26]) - 25 for at in samples[codes == 1][1:-1]]
    assert len(peaks) > 100 and np.abs(peaks).max() <= 3
    assert (wfdbio.annotations(tmp_path / "x.ppg")[1] == 1).sum() == stored_beats(daemon, "ppg")[1].count("N")


def test_exported_beats_are_a_beat_list(daemon, tmp_path):
    export(daemon, "-f", "beats-csv", "--from", 20, "--to", 100, "-o", tmp_path / "b.csv")
    assert read(tmp_path / "b.csv").beats == [beat for beat in zip(*stored_beats(daemon, "ecg")) if 20 <= beat[0] < 100]


def test_an_export_is_private_audited_and_replaces_nothing_unasked(daemon, tmp_path):
    def audited():
        return daemon.sql("SELECT encounter, detail ->> 'format' FROM audit WHERE action = 'export' ORDER BY id")

    before, path = audited(), tmp_path / "x.edf"
    path.write_text("kept")
    assert "--force" in refusal(daemon, "-o", path)
    assert "belongs to the database" in refusal(daemon, "--force", "-o", daemon.database)
    assert "there is no encounter 999" in daemon.command("export", 999, cwd=tmp_path).stderr
    assert (path.read_text(), audited()) == ("kept", before)
    export(daemon, "--force", "-o", path)
    assert (path.stat().st_mode & 0o777, audited()) == (0o600, [*before, (daemon.encounter, "edf")])
    encounter, *_, bed, patient = daemon.command("export", "--list").stdout.splitlines()[1].split()
    assert (encounter, bed, patient) == (str(daemon.encounter), "1", "007")


def test_a_failed_export_says_so_and_leaves_nothing(daemon, tmp_path):
    assert "no waves in that span" in refusal(daemon, "-f", "edf", "--from", 9999, cwd=tmp_path)
    assert list(tmp_path.iterdir()) == []
    assert "could not be written in full" in refusal(daemon, "-f", "edf", "-o", "/dev/full")
