"""The simulator's patients are what was asked for, and its pseudo-terminals behave as devices do."""

import csv
import select
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from numpy.typing import NDArray

from support.daemon import wait_until
from support.simulator import Simulator, read_to_end, simulate


def truth(*words, seconds=600):
    rows = list(csv.DictReader(simulate("--truth", "-", "--duration", seconds, *words).decode().splitlines()))
    times = np.array([float(row["time_s"]) for row in rows])
    return times, "".join(row["label"] for row in rows), np.array([float(row["pulse_s"] or "nan") for row in rows])


def lone_vpbs(labels):
    return np.array([i for i in range(20, len(labels) - 17) if labels[i - 20:i + 17] == "N" * 20 + "V" + "N" * 16])


def test_rates_and_variability_are_as_asked():
    times, labels, pulses = truth("heart_rate=90", "hrv=30", "vpb_per_min=6", "apb_per_min=2", "pulseless=0.8",
                                  seconds=7200)
    assert len(times) / 120 == pytest.approx(90, rel=0.02)
    assert labels.count("V") / 120 == pytest.approx(6, rel=0.12)
    assert labels.count("S") / 120 == pytest.approx(2, rel=0.3)
    assert np.isnan(pulses).sum() / labels.count("V") == pytest.approx(0.8, abs=0.05)
    assert np.diff(truth("hrv=30", seconds=3600)[0]).std() == pytest.approx(0.030, rel=0.15)


@pytest.mark.parametrize("words, slope, onset", [
    (["turbulence=10"], 10, -1.4), (["turbulence=0"], 0, 0), (["turbulence=2", "onset=1"], 2, 1)])
def test_turbulence_has_the_chosen_strength(words, slope, onset):
    times, labels, _ = truth("heart_rate=60", "hrv=0", "vpb_per_min=1", *words)
    vpbs = lone_vpbs(labels)
    assert len(vpbs) > 1
    for vpb in vpbs:
        before, after = np.diff(times[vpb - 3:vpb]) * 1000, np.diff(times[vpb + 1:vpb + 17]) * 1000
        assert times[vpb] - times[vpb - 1] < 0.8
        assert times[vpb + 1] - times[vpb - 1] == pytest.approx(2, abs=0.001)
        assert max(np.polyfit(range(5), after[j:j + 5], 1)[0] for j in range(11)) == pytest.approx(slope, abs=0.1)
        assert 100 * (after[:2].sum() / before.sum() - 1) == pytest.approx(onset, abs=0.02)


def test_the_pulse_after_a_pause_comes_early_and_the_next_late():
    times, labels, pulses = truth("vpb_per_min=1.5", "transit=250", "transit_drop=16", seconds=3600)
    transit_ms, vpbs = (pulses - times) * 1000, lone_vpbs(labels)
    assert [transit_ms[vpbs + k].mean() for k in (-1, 1, 2, 3)] == pytest.approx([250, 234, 254, 250], abs=1)


def test_a_timeline_plays_its_episodes():
    episodes = "couplet@10 bigeminy@20+10 trigeminy@40+10 vt@60+10:180 asystole@80+6 pea@100+10 af@120+60 tachy@200+20"
    times, labels, pulses = truth(*(f"episode={e}" for e in episodes.split()))

    def during(start, end):
        return slice(*np.searchsorted(times, [start, end]))

    assert labels[during(0, 19)].strip("N") == "VV"
    assert "NVNVNVNV" in labels[during(20, 31)] and "NNVNNVNNV" in labels[during(40, 51)]
    assert set(labels[during(62, 70)]) == {"V"}
    assert np.diff(times[during(62, 70)]).mean() == pytest.approx(1 / 3, rel=0.02)
    assert labels[during(80, 86)] == ""
    assert len(labels[during(100, 110)]) > 10 and np.isnan(pulses[during(100, 110)]).all()
    assert np.diff(times[during(125, 180)]).std() > 0.1
    assert np.diff(times[during(206, 220)]).mean() == pytest.approx(60 / 155, rel=0.03)
    assert set(labels[during(222, 600)]) == {"N"}


def test_the_waves_show_the_true_beats(tmp_path):
    simulate("--output", tmp_path / "a.csv", "--rate", 1000, "--duration", 30, "noise=0", "episode=sensor-off@29")
    times, _, pulses = truth(seconds=28)
    table = np.genfromtxt(tmp_path / "a.csv", delimiter=",", skip_header=1)
    assert np.isnan(table[29000:, 1:]).all()
    peaks = scipy.signal.find_peaks(table[:28000, 1], height=0.6)[0]
    assert table[peaks, 0] == pytest.approx(times, abs=0.002)
    for pulse in pulses[:-1]:
        rise = table[round(pulse * 1000) - 100:round(pulse * 1000) + 120]
        half_way = np.argmax(rise[:, 2] > (rise[:, 2].min() + rise[:, 2].max()) / 2)
        assert rise[half_way, 0] == pytest.approx(pulse, abs=0.008)


def ecg_mv(path: Path, *words: str) -> NDArray[np.float64]:
    """The first lead of 30 s at 1000 Hz."""
    simulate("--output", path, "--rate", 1000, "--duration", 30, "ecg=p2", "noise=0", *words)
    return np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1]


@pytest.mark.parametrize("kind, per_min, mv, width_ms", [("p-waves", 80, 0.15, 52), ("no-capture", 70, 2, 6)])
def test_a_standstill_leaves_only_its_own_waves(tmp_path: Path, kind: str, per_min: int, mv: float, width_ms: int):
    peaks, found = scipy.signal.find_peaks(ecg_mv(tmp_path / "a.csv", f"episode={kind}"), height=0.02, width=1)
    assert len(peaks) == per_min / 2
    assert found["peak_heights"] == pytest.approx(mv, rel=0.05)  # breathing sways it
    assert found["widths"] == pytest.approx(width_ms, abs=1.5)
    assert truth(f"episode={kind}")[1] == ""


def test_a_recording_is_spliced_into_a_scenario(tmp_path: Path):
    recorded = ecg_mv(tmp_path / "vf.csv", "episode=vf")
    spliced = ecg_mv(tmp_path / "a.csv", f"record={tmp_path / 'vf.csv'}", "record_at=20", "record_from=5")
    assert spliced[:20000] == pytest.approx(ecg_mv(tmp_path / "b.csv")[:20000])
    assert spliced[20000:] == pytest.approx(recorded[5000:15000], abs=0.01)


@pytest.mark.parametrize("device, size", [("ppg=masimo-ascii", 127), ("ppg=nonin-7", 125), ("ecg=p2", 17)])
def test_a_frozen_device_repeats_its_last_frame_or_packet(device: str, size: int):
    stream = simulate("--output", "-", "--duration", 20, device, "episode=frozen@10")
    assert stream[-5 * size:] == 5 * stream[-size:]
    assert stream[size:2 * size] != stream[2 * size:3 * size]


@pytest.mark.parametrize("name, options", [("a.hea", ["--rate", 360, "--bits", 11]), ("a.csv", [])])
def test_a_written_file_is_read_back_and_can_be_played(tmp_path, analyze, name, options):
    simulate("--output", tmp_path / name, "--duration", 60, *options)
    simulate("--output", tmp_path / "b.bin", f"record={tmp_path / name}", "ecg=cyton")
    times = truth(seconds=60)[0]
    for events in analyze(tmp_path / name), analyze("--protocol", "cyton", tmp_path / "b.bin"):
        found = np.array([e["t"] for e in events if e["type"] == "beat" and e["source"] == "ecg"])
        assert found[(found > 2) & (found < 58)] == pytest.approx(times[(times > 2) & (times < 58)], abs=0.015)


@pytest.mark.sanitized
def test_a_terminal_carries_the_same_bytes_as_a_file_and_waits_for_its_reader(tmp_path):
    words = ["--duration", 120, "ecg=p2", "vpb_per_min=5"]
    with Simulator(tmp_path / "ward", "--speed", "max", *words) as simulator, simulator.open("ecg-1") as line:
        assert read_to_end(line) == simulate("--output", "-", *words)
        assert {"written": 30000, "dropped": 0}.items() <= simulator.wait().items()
    assert not (tmp_path / "ward").exists()


def test_a_device_that_needs_a_start_command_waits_for_it(tmp_path):
    with Simulator(tmp_path / "ward", "ppg=contec-v7") as simulator, simulator.open("ppg-1") as line:
        wait_until(lambda: simulator.status()["t"] > 0.5)
        assert not select.select([line], [], [], 0)[0]
        line.write(bytes.fromhex("7D 81 A1 80 80 80 80 80 80"))
        assert line.read(1) == b"\x01"


def test_a_reader_that_falls_behind_loses_samples_and_they_are_counted(tmp_path):
    with Simulator(tmp_path / "ward", "ecg=cyton", "ecg.rate=2000", "--free-running") as simulator:
        with simulator.open("ecg-1"):
            assert wait_until(lambda: simulator.status()["dropped"]) > 0


def test_an_episode_starts_on_demand(tmp_path):
    with Simulator(tmp_path / "ward", "--truth", tmp_path / "truth.csv", "--history", 100) as simulator:
        assert "no bed '9'" in simulator.tell("9 vt")["message"]
        assert "no episode 'tv'" in simulator.tell("1 tv")["message"]
        start = simulator.tell("1 vt@20+10")["t"] + 20
        assert "replay_start = " in (tmp_path / "ward/devices.conf").read_text()
        with simulator.open("ecg-1") as line:
            assert len(b"".join(line.read(17) for _ in range(17000))) > 17 * 250 * 40
        simulator.stop()
    vpbs = [float(row[0]) for row in csv.reader((tmp_path / "truth.csv").open()) if row[1] == "V"]
    assert start < vpbs[0] < start + 1.5 and start + 9.5 < vpbs[-1] < start + 10.5


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_nothing_is_left_behind_and_nothing_else_is_touched(tmp_path, hrtd, signal_number):
    (tmp_path / "notes").write_text("mine")
    with Simulator(tmp_path, "--beds", 3) as simulator:
        assert len(list(tmp_path.iterdir())) == 8
        second = subprocess.run([hrtd, "simulate", "--dir", tmp_path], capture_output=True, text=True)
        assert second.returncode == 1 and "another simulator" in second.stderr
        assert len(list(tmp_path.iterdir())) == 8
        simulator.stop(signal_number)
    assert [path.name for path in tmp_path.iterdir()] == ["notes"]


@pytest.mark.parametrize("name", ["devices.conf", "ppg-1"])
def test_a_file_in_the_way_is_kept(tmp_path, hrtd, name):
    (tmp_path / name).write_text("mine")
    done = subprocess.run([hrtd, "simulate", "--dir", tmp_path], capture_output=True, text=True)
    assert done.returncode == 1 and name in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_printed_config_passes_the_check(tmp_path, hrtd):
    (tmp_path / "ward.txt").write_text("unit=East  # for all\nbed=A ecg=pm6750 profile=icu\nbed=B ppg=text ppg.rate=50")
    config = simulate("--dir", tmp_path / "ward", "--print-config", "--scenario", tmp_path / "ward.txt", "--beds", 3)
    (tmp_path / "hrtd.conf").write_bytes(b"[server]\nauth = off\ndatabase = hrtd.db\n" + config)
    assert subprocess.run([hrtd, "check", "-c", tmp_path / "hrtd.conf"]).returncode == 0
    assert config.count(b"[device") == 4 and config.count(b"unit = East") == 3


@pytest.mark.parametrize("arguments, words", [
    ("", "give --dir"),
    ("-o x.hea heart_rate=900", "heart_rate"),
    ("-o x.hea pulse=3", "no setting 'pulse'"),
    ("-o x.hea 100.hea", "record=FILE"),
    ("-o x.hea episode=vt@-4", "KIND@START"),
    ("-o x.hea episode=vf:3", "takes no value"),
    ("-o x.hea episode=ppg.vf", "not to one source"),
    ("-o x.hea --beds 2", "one bed"),
    ("-o x.hea record=absent.hea", "absent.hea"),
    ("-o x.bin", "one device's bytes"),
    ("-o x.bin ecg=p2 --rate 500", "ecg.rate="),
    ("-o x.bin ecg=nonin-7", "carries no ecg"),
    ("-d ward ecg=pm6750 ppg=bci", "both its devices"),
    ("-d ward bed=1 bed=1", "twice"),
    ("-o /dev/full ecg=p2", "/dev/full"),
])
def test_a_mistake_is_named(tmp_path, hrtd, arguments, words):
    done = subprocess.run([hrtd, "simulate", *arguments.split()], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode in (1, 2) and words in done.stderr
    assert not list(tmp_path.iterdir())
