"""A few cells of tests/unit/test_emergency_matrix.c, against the real daemon in real time. Each bed is named after what
befalls it, and they share a daemon because this takes as long as it would on a ward."""

import signal
from pathlib import Path
from typing import Any

from support.daemon import Daemon, wait_until
from support.ward import active_alert, has_rate, ward

ALLOWED_S = 10
QUICK_PULSE = "[profile pulse]\npulse_lost_delay_s = 4\npulse_lost_high_s = 12\n"


def await_rates(daemon: Daemon, *beds: str) -> None:
    events = daemon.events()
    for bed in beds:
        events.next(has_rate, bed=bed)


def let_pass(daemon: Daemon, seconds: float) -> float:
    """On the simulator's clock, which runs on while the daemon stands still. Returns the Unix time."""
    until_s = daemon.beds.status()["t"] + seconds
    return float(wait_until(lambda: (status := daemon.beds.status())["t"] >= until_s and status["unix"]))


def device(daemon: Daemon, name: str) -> dict[str, Any]:
    return next(found for found in daemon.get("devices") if found["name"] == name)


def test_an_asystole_that_begins_unseen_is_raised_when_the_signal_is_back(tmp_path: Path) -> None:
    with ward(tmp_path, "ecg=p2 bed=unplug bed=freeze") as daemon:
        await_rates(daemon, "unplug", "freeze")
        daemon.beds.tell("unplug unplug+8")
        back = daemon.beds.tell("unplug asystole@2")["starts_unix"] + 6
        assert back < active_alert(daemon, "asystole", bed="unplug")["raised"] <= back + ALLOWED_S

        daemon.process.send_signal(signal.SIGSTOP)
        daemon.beds.tell("freeze asystole@3")
        back = let_pass(daemon, 10)
        daemon.process.send_signal(signal.SIGCONT)
        assert active_alert(daemon, "asystole", bed="freeze")["raised"] <= back + ALLOWED_S
        assert daemon.open_alerts(bed="unplug", kind="asystole", cleared=None)


def test_an_alarm_outlasts_an_admit_a_move_and_a_restart(tmp_path: Path) -> None:
    words = "bed=admit ecg=p2 bed=move ecg=p2 bed=free ecg=p2 bed=restart ecg=p2 bed=pulse ppg=nonin-7 profile=pulse"
    with ward(tmp_path, words, QUICK_PULSE) as daemon:
        await_rates(daemon, "admit", "move", "restart", "pulse")
        daemon.post("beds/free/discharge")
        for command in "admit p-waves", "move vt:112", "restart vt:112", "pulse pea":
            daemon.beds.tell(command)
        moved, restarted = (active_alert(daemon, "vt", bed=bed, priority="high") for bed in ("move", "restart"))
        active_alert(daemon, "asystole", bed="admit")
        active_alert(daemon, "pulse-lost", bed="pulse")

        admitted = {bed: daemon.post(f"beds/{bed}/admit")["encounter"] for bed in ("admit", "pulse")}
        daemon.beds.tell("free vt:112")
        daemon.post("beds/move/move", to="free", same_patient=False, confirm=True)
        active_alert(daemon, "asystole", encounter=admitted["admit"])
        active_alert(daemon, "pulse-lost", encounter=admitted["pulse"], priority="high")
        daemon.stop()
        daemon.start()
        await_rates(daemon, "free", "restart")
        let_pass(daemon, 20)  # twice as long as a VT that was taken for the normal beat would stay

        active = {(alert["bed"], alert["kind"]): alert for alert in daemon.open_alerts(cleared=None, priority="high")}
        assert {("admit", "asystole"), ("pulse", "pulse-lost")} <= active.keys()
        assert (active["free", "vt"]["id"], active["restart", "vt"]["id"]) == (moved["id"], restarted["id"])


def test_a_frozen_device_and_a_wrong_rate_are_named(tmp_path: Path) -> None:
    frozen = {"masimo": "ppg=masimo-ascii", "nellcor": "ppg=nellcor-ascii", "contec": "ppg=contec-v7", "p2": "ecg=p2",
              "text": "ecg=text ecg.columns=counter,ecg"}
    words = " ".join(f"bed={bed} {choice}" for bed, choice in frozen.items())
    with ward(tmp_path, words + " bed=slow ecg=p2 ecg.rate=1000 rate_error=-75") as daemon:
        assert "configured rate" in active_alert(daemon, "device-lost", bed="slow")["reason"]
        wait_until(lambda: device(daemon, "ecg-slow")["state"] == "too-slow")
        assert device(daemon, "ecg-slow")["error"].startswith("configured 1000 Hz, measured 2")

        await_rates(daemon, *frozen)
        since = {bed: daemon.beds.tell(f"{bed} frozen")["starts_unix"] for bed in frozen}
        for bed, choice in frozen.items():
            alert = active_alert(daemon, "device-lost", bed=bed)
            assert "frozen" in alert["reason"] and alert["raised"] <= since[bed] + ALLOWED_S
            wait_until(lambda: device(daemon, f"{choice[:3]}-{bed}")["state"] == "frozen")
            numbers = daemon.events().next(lambda e: e["t"] > alert["raised"] + 1, type="numbers", bed=bed)
            assert (numbers["hr"], numbers["pr"], numbers["spo2"]) == (None, None, None)
        daemon.beds.tell("all normal")
        wait_until(lambda: {alert["bed"] for alert in daemon.open_alerts(kind="device-lost")} == {"slow"})
