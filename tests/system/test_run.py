"""The daemon as a service: starting, reloading and being told to stop."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from support.daemon import PATIENCE_S, Daemon, wait_until
from support.paths import ROOT
from support.simulator import Simulator
from support.ward import has_rate, ward


@pytest.mark.sanitized
@pytest.mark.threaded
def test_a_reload_loses_no_sample_on_unchanged_devices(tmp_path):
    with ward(tmp_path, "bed=1 profile=quick") as daemon, Simulator(tmp_path / "annexe", "bed=2"):
        events = daemon.events()
        encounter = events.next(has_rate, bed="1")["encounter"]
        original, annexe = daemon.config, (tmp_path / "annexe/devices.conf").read_text()

        daemon.configure(original + "tachy_bpm = 130\n" + annexe)
        assert daemon.reload()
        assert daemon.bed("1")["limits"]["tachy_bpm"]["value"] == 130
        visitor = events.next(type="beat", bed="2")["encounter"]

        daemon.configure(original + "tachy_bmp = 135\n")
        assert not daemon.reload()
        assert "hrtd.conf:8:" in daemon.log and "tachy_bpm" in daemon.log
        assert daemon.bed("1")["limits"]["tachy_bpm"]["value"] == 130 and daemon.bed("2")

        daemon.configure(original)
        assert daemon.reload()
        events.next(type="bed", bed="2", state="removed")
        events.next(type="beat", bed="1", encounter=encounter)
        assert daemon.bed("2") is None
        wait_until(lambda: daemon.get(f"encounters/{visitor}")["end"])
        assert {(device["lost_frames"], device["reconnects"]) for device in daemon.get("devices")} == {(0, 0)}
        beats = [event for event in events.seen if event["type"] == "beat" and event["bed"] == "1"]
        assert sum(beat.get("after_gap", False) for beat in beats) <= 2  # each source's first


def test_a_bed_that_left_the_config_while_stopped_is_closed(tmp_path):
    with Daemon(tmp_path, "[bed 1]\n[device d]\nbed = 1\nport = absent\nprotocol = p2\n") as daemon:
        wait_until(lambda: daemon.open_alerts(kind="device-lost"))
        daemon.stop()
        daemon.configure("")
        daemon.start()
        wait_until(lambda: daemon.open_alerts() == [] and daemon.get("encounters")[0]["end"])
        assert daemon.get("beds") == []


def test_systemd_hears_of_readiness_reloads_and_the_watchdog(tmp_path):
    address = f"hrtd-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("\0" + address)
        systemd.settimeout(PATIENCE_S)

        def hear(words):
            while words not in systemd.recv(4096).decode().split("\n"):
                pass

        with Daemon(tmp_path, environment={"NOTIFY_SOCKET": "@" + address, "WATCHDOG_USEC": "2000000"}) as daemon:
            hear("READY=1")
            hear("WATCHDOG=1")
            hear("WATCHDOG=1")
            daemon.reload()
            hear("RELOADING=1")
            hear("READY=1")
        hear("STOPPING=1")


@pytest.mark.sanitized
def test_a_second_daemon_is_refused(tmp_path):
    with Daemon(tmp_path / "first") as first:
        (tmp_path / "alias.db").symlink_to(first.database)
        same_database = Daemon(tmp_path / "second", server={"database": tmp_path / "alias.db"}).command("run")
        assert same_database.returncode == 1 and "another hrtd is running" in same_database.stderr
        same_port = Daemon(tmp_path / "third", server={"listen": first.server["listen"]}).command("run")
        assert same_port.returncode == 1 and str(first.port) in same_port.stderr
        assert "Sanitizer" not in same_database.stderr + same_port.stderr
        assert first.get("beds") == []


def test_the_database_is_private(tmp_path):
    daemon = Daemon(tmp_path)
    daemon.database.touch()
    daemon.database.chmod(0o644)
    with daemon:
        assert [file.stat().st_mode & 0o777 for file in tmp_path.glob("hrtd.db*")] == [0o600] * 3


def test_the_demo_opens_with_history_and_leaves_nothing_behind(tmp_path, hrtd):
    command = [sys.executable, "-B", ROOT / "tools/demo/demo.py", hrtd, "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, "TMPDIR": tmp_path}) as demo:
        try:
            station = Daemon(tmp_path / "client")
            station.url = next(line for line in demo.stdout if "http" in line).split()[-1]
            beds = station.get("beds")
            children = open(f"/proc/{demo.pid}/task/{demo.pid}/children").read().split()
        finally:
            demo.send_signal(signal.SIGTERM)
    assert len(beds) == 8 and all(bed["numbers"]["t"] - bed["start"] > 7190 for bed in beds)
    verdicts = {turbulence["verdict"] for bed in beds for turbulence in bed["turbulence"].values() if turbulence}
    assert {"normal", "blunted", None} <= verdicts
    assert demo.returncode == 0 and not list(tmp_path.glob("hrtd-demo-*"))
    assert len(children) == 2 and not any(os.path.exists(f"/proc/{child}") for child in children)
