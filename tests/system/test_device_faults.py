"""Devices that misbehave in real time, against the real daemon. Each bed has a heart that beats once a second exactly,
so any other interval is time that was bent."""

import itertools

import numpy as np
import pytest

from support.daemon import Daemon, wait_until
from support.simulator import Simulator

METRONOME = ["heart_rate=60", "hrv=0"]
SOURCES = ("ecg", "ppg")


def device(daemon, name):
    return next(device for device in daemon.get("devices") if device["name"] == name)


def beats(events, bed, source):
    return [e for e in events.seen if e["type"] == "beat" and e["bed"] == bed and e["source"] == source]


def await_beats(events, beds, count):
    """Until both sources of each bed have given that many more beats."""
    wanted = {track: len(beats(events, *track)) + count for track in itertools.product(beds, SOURCES)}
    events.next(lambda _: all(len(beats(events, *track)) >= wanted[track] for track in wanted), type="beat")


def intervals(found):
    return np.array([b["t"] - a["t"] for a, b in zip(found, found[1:]) if not b.get("after_gap")])


def assert_nothing_invented(events):
    assert not [e for e in events.seen if e.get("label") == "V" or e.get("priority") == "high"]
    assert not [e for e in events.seen if e.get("class") == "physiological"]


@pytest.mark.sanitized
def test_devices_that_fail_are_lost_and_return(tmp_path):
    """Each bed is named after what befalls it. They share a daemon, because this takes real time."""
    states = {"unplug": "missing", "dropout": "silent", "garbage": "garbled", "stall": "silent"}
    words = [*METRONOME, "bed=well", *(f"bed={fault}" for fault in states)]
    with Simulator(tmp_path / "conf.d", *words) as simulator, Daemon(tmp_path) as daemon:
        events = daemon.events()
        await_beats(events, states, 4)
        for fault in states:
            simulator.tell(f"{fault} {fault}")
        for fault, state in states.items():
            wait_until(lambda: {device(daemon, f"{source}-{fault}")["state"] for source in SOURCES} == {state})
            assert device(daemon, f"ecg-{fault}")["advice"]
            wait_until(lambda: len(daemon.open_alerts(bed=fault, kind="device-lost")) == 2)
        for fault in states:
            simulator.tell(f"{fault} normal")
        for _ in range(2 * len(states)):
            events.next(kind="device-lost", state="cleared")
        await_beats(events, states, 5)

        assert_nothing_invented(events)
        for fault, source in itertools.product(states, SOURCES):
            found, described = beats(events, fault, source), device(daemon, f"{source}-{fault}")
            assert described["state"] == "ok"
            assert intervals(found) == pytest.approx(1, abs=0.03), described
            # Across the break too, the beats keep the heart's pace.
            span_s = found[-1]["t"] - found[1]["t"]
            assert span_s == pytest.approx(round(span_s), abs=0.3), described
            assert (described["lost_frames"] == 0) == (fault in ("stall", "unplug")), described
        assert [device(daemon, f"{source}-well")["lost_frames"] for source in SOURCES] == [0, 0]
        assert not [e for e in events.seen if e["type"] == "alert" and e["bed"] == "well"]


def test_a_device_three_percent_fast_is_measured_and_followed(tmp_path):
    with Simulator(tmp_path / "conf.d", *METRONOME, "rate_error=3"), Daemon(tmp_path) as daemon:
        events = daemon.events()
        wait_until(lambda: device(daemon, "ecg-1")["measured_hz"] and device(daemon, "ppg-1")["measured_hz"])
        await_beats(events, ["1"], 20)
        assert_nothing_invented(events)
        for source, nominal_hz in ("ecg", 250), ("ppg", 75):
            described = device(daemon, f"{source}-1")
            assert described["measured_hz"] == pytest.approx(1.03 * nominal_hz, rel=0.005)
            assert described["error"].startswith(f"configured {nominal_hz} Hz, measured ")
            assert described["lost_frames"] == 0
            assert intervals(beats(events, "1", source))[-6:].mean() == pytest.approx(1, abs=0.012)


def test_a_flooding_device_hurts_no_other(tmp_path):
    config = f"[bed flood]\n[device flood]\nbed = flood\nport = {tmp_path}/flood/ecg-1\nprotocol = p2\n"
    with (Simulator(tmp_path / "flood", *METRONOME, "ecg=p2", "--speed", "max"),
          Simulator(tmp_path / "conf.d", *METRONOME) as calm, Daemon(tmp_path, config) as daemon):
        events = daemon.events()
        events.next(bed="flood", kind="device-lost", state="raised")
        await_beats(events, ["1"], 8)
        assert device(daemon, "flood")["state"] == "flooding"
        assert "clock = replay" in device(daemon, "flood")["advice"]
        assert_nothing_invented(events)
        assert max(e["t"] for e in events.seen if e.get("bed") == "flood") < calm.status()["unix"] + 3
        assert calm.status()["dropped"] == device(daemon, "ecg-1")["lost_frames"] == 0
        assert intervals(beats(events, "1", "ecg")) == pytest.approx(1, abs=0.03)


@pytest.mark.sanitized
def test_every_protocol_is_started_and_read_and_a_second_daemon_is_refused(tmp_path):
    oximeters = ["nonin-2", "nonin-7", "contec-legacy", "contec-v7", "bci", "masimo-ascii", "nellcor-ascii"]
    devices = [f"ppg={name}" for name in oximeters] + [f"ecg={name}" for name in "pm6750 faros p2 cyton text".split()]
    words = [word for choice in devices for word in (f"bed={choice[4:]}", choice)]
    with Simulator(tmp_path / "conf.d", *METRONOME, *words), Daemon(tmp_path) as daemon:
        events = daemon.events()
        for choice in devices:
            rate = "pr" if choice.startswith("ppg") else "hr"
            events.next(lambda e: e[rate] and abs(e[rate] - 60) < 2, type="numbers", bed=choice[4:])
        without_vpbs = {d["protocol"] for d in daemon.get("devices") if not d["gives_vpbs"]}
        assert without_vpbs == {"masimo-ascii", "nellcor-ascii"}

        with Daemon(tmp_path / "second", (tmp_path / "conf.d/devices.conf").read_text()) as second:
            wait_until(lambda: {d["state"] for d in second.get("devices")} == {"busy"})
            assert "is in use by another program" in second.log
        assert {(d["state"], d["lost_frames"]) for d in daemon.get("devices")} == {("ok", 0)}
        assert_nothing_invented(events)
