"""What staff learn when a station has monitored nobody, and red alerts that meet a crash."""

import signal
import time

import pytest

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.machine import Machine
from support.ward import wait_for_state, ward

pytestmark = pytest.mark.sanitized

ARREST = "--speed 5 bed=1 profile=icu ecg=p2"


def outages(daemon):
    """Those of a new websocket's snapshot."""
    events = daemon.events()
    events.next(type="tick")
    return [event for event in events.seen if event["type"] == "outage"]


def test_a_stop_a_crash_and_a_freeze_are_told_from_when_to_when(tmp_path):
    with ward(tmp_path, "bed=1 ecg=p2") as daemon, Daemon(tmp_path / "clock") as clock:
        assert outages(daemon) == []
        stopping_s = time.time()
        daemon.stop()
        [stopped] = outages(daemon.start())
        assert stopped["cause"] == "stopped" and stopping_s - 0.1 <= stopped["start"] <= stopped["end"] <= time.time()
        daemon.post("beds/1/relearn")
        daemon.kill()
        events = daemon.start().events()

        daemon.process.send_signal(signal.SIGSTOP)
        frozen_s = time.time()
        clock.events().next(lambda event: event["t"] > frozen_s + 6, type="tick")
        daemon.process.send_signal(signal.SIGCONT)
        frozen = events.next(type="outage", cause="frozen")
        assert frozen["start"] <= frozen_s + 0.1 and frozen["end"] >= frozen_s + 6
        daemon.stop()
        assert [outage["cause"] for outage in outages(daemon.start())][:3] == ["stopped", "crashed", "frozen"]


def test_a_central_station_keeps_a_red_alert_that_its_node_forgot(tmp_path):
    machine = Machine(tmp_path / "machine")
    with Broker(tmp_path) as broker, Daemon(tmp_path / "desk", broker.section("desk", "central")) as central, \
            ward(tmp_path / "a", ARREST, broker.section("a"), environment=machine.environment) as node:
        wait_for_state(central, "a/1", "monitoring")
        node.events().next(type="numbers", ecg="good")
        node.post("beds/1/relearn")
        events = central.events()
        with machine.disk("full"):
            node.beds.tell("1 asystole+12")
            shown = events.next(type="alert", kind="asystole", state="raised")
            events.next(type="alert", id=shown["id"], state="cleared")
            node.kill()
        assert node.start().get("alerts?open=true") == []
        kept = events.next(lambda event: event["closed_by"], type="alert", id=shown["id"])
        assert (kept["open"], kept["closed_by"]["cause"], kept["previous_patient"]) == (True, "crash", False)
        assert [(outage["node"], outage["cause"]) for outage in outages(central)] == [("a", "crashed")]

        central.stop()
        central.start()
        wait_for_state(central, "a/1", "monitoring")
        central.post("beds/a/1/admit")
        wait_until(lambda: central.open_alerts(id=shown["id"], previous_patient=True))
        central.post(f"alerts/{shown['id']}/acknowledge")
        stored = central.get(f"alerts?encounter={shown['encounter']}")
        [record] = [found for found in stored if found["id"] == shown["id"]]
        assert (record["open"], record["acknowledged"]["by"]) == (False, "local")
