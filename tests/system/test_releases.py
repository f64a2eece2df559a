"""What earlier releases stored and sent still works."""

import json

import paho.mqtt.publish
import pytest

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.hl7_receiver import Receiver
from support.paths import ROOT
from support.releases import KEEP_ALL, released_database
from support.ward import wait_for_state

pytestmark = pytest.mark.sanitized

SCHEMA_VERSIONS = sorted(int(path.stem.split("-")[1]) for path in ROOT.glob("tests/schema/version-*.sql"))
RELEASES = [1, 2]


def within(expected, found):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return isinstance(found, dict) and all(key in found and within(expected[key], found[key]) for key in expected)
    if isinstance(expected, list):
        return isinstance(found, list) and len(expected) == len(found) and all(map(within, expected, found))
    return expected == found


def recorded(release):
    return json.loads((ROOT / f"tests/links/release-{release}.json").read_text())


def test_the_newest_schema_has_a_database_as_text():
    assert SCHEMA_VERSIONS[-1] == len(list(ROOT.glob("schema/*.sql")))


@pytest.mark.parametrize("version", SCHEMA_VERSIONS)
def test_a_released_database_opens_whole(tmp_path, version):
    expected = json.loads((ROOT / f"tests/schema/version-{version}.json").read_text())
    with released_database(tmp_path, version, server={"auth": "on"}) as daemon:
        for path, answer in expected["answers"].items():
            status, found = daemon.request("GET", path, headers={"Authorization": "Bearer " + expected["token"]})
            assert status == 200 and within(answer, found), (path, found)
        assert daemon.request("POST", "session", expected["sign_in"])[0] == 200
        for query, rows in expected["rows"].items():
            assert [list(row) for row in daemon.sql(query)] == rows


@pytest.mark.parametrize("release", RELEASES)
def test_an_earlier_node_is_shown_and_stored(tmp_path, release):
    mqtt = recorded(release)["mqtt"]
    with Broker(tmp_path) as broker, Daemon(tmp_path / "desk", KEEP_ALL + broker.section("desk", "central")) as central:
        events = central.events()

        def is_heard():
            paho.mqtt.publish.single(*mqtt["messages"][0], hostname="127.0.0.1", port=broker.port)
            return central.sql("SELECT 1 FROM node")

        wait_until(is_heard)
        paho.mqtt.publish.multiple([(*message, 1) for message in mqtt["messages"][1:]], "127.0.0.1", broker.port)
        alert = events.next(type="alert", bed="room/1", kind="vt", state="raised")
        events.next(lambda event: event["acknowledged"], type="alert", id=alert["id"])
        events.next(type="bed", bed="room/1", state="standby")
        wait_until(lambda: any(found["end"] for found in central.get("encounters")))
        for path, answer in mqtt["answers"].items():
            assert within(answer, central.get(path)), path


def without_sending_time(message):
    fields = message.split("|")
    return fields[:6] + fields[7:]


@pytest.mark.parametrize("release", RELEASES)
def test_what_waited_in_the_outbox_goes_out_after_the_upgrade(tmp_path, release):
    before = recorded(release)
    with Receiver() as receiver, Broker(tmp_path) as broker, \
            Daemon(tmp_path / "desk", KEEP_ALL + broker.section("desk", "central")) as central, \
            released_database(tmp_path / "room", before["schema"],
                              receiver.section("interval_s = 0\n") + broker.section("room")) as node:
        wait_until(lambda: not node.sql("SELECT 1 FROM outbox WHERE lane > 0"))
        sent = [without_sending_time(str(message)) for message in receiver.messages]
        assert before["hl7"] and [text for text in before["hl7"] if without_sending_time(text) not in sent] == []
        wait_for_state(central, "room/1", "standby")
        [copy] = wait_until(lambda: [found for found in central.get("encounters?patient=SIM-1") if found["end"]])
        [own] = node.get("encounters?patient=SIM-1")
        assert [copy[key] for key in ("start", "end", "patient")] == [own[key] for key in ("start", "end", "patient")]
        assert copy["totals"]["beats"] == own["totals"]["beats"] > 0
