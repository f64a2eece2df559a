"""Writes release-N.json: what that release's node sent to the broker, what its central station made of it, and the
HL7 messages that it sent from the outbox of its database in tests/schema.

Run it once for each release, with that release's program:

    HRTD=build/hrtd PYTHONPATH=tests python3 tests/links/record.py RELEASE SCHEMA_VERSION
"""

import json
import sys
import tempfile
import threading
from pathlib import Path

import paho.mqtt.client

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.hl7_receiver import Receiver
from support.releases import KEEP_ALL, released_database
from support.ward import has_rate, ward

PATIENT = {"id": "SIM-1", "name": "Simulated Ålpha", "born": "1950-02-28"}
SIGNAL = "--speed 10 bed=1 profile=icu vpb_per_min=6 episode=vt@40+10"


def listen(broker, messages):
    subscribed = threading.Event()
    client = paho.mqtt.client.Client()
    client.on_message = lambda _client, _data, message: messages.append([message.topic, message.payload.decode()])
    client.on_subscribe = lambda *_: subscribed.set()
    client.connect("127.0.0.1", broker.port)
    client.subscribe([("hrtd/from/room/live", 0), ("hrtd/from/room/log", 0)])
    client.loop_start()
    assert subscribed.wait(60)
    return client


def treat(node):
    events = node.events()
    encounter = events.next(has_rate)["encounter"]
    node.patch(f"encounters/{encounter}", patient=PATIENT)
    node.post("beds/1/limits", limits={"tachy_bpm": 130})
    node.post(f"encounters/{encounter}/notes", kind="blood-pressure", systolic=110, diastolic=70)
    node.post(f"alerts/{events.next(type='alert', kind='vt')['id']}/acknowledge")
    events.next(type="totals")
    node.beds.tell("1 sensor-off")
    events.next(type="numbers", ppg="off")
    node.post("beds/1/discharge")


def record_mqtt(folder):
    messages = []
    with Broker(folder) as broker, Daemon(folder / "desk", KEEP_ALL + broker.section("desk", "central")) as central:
        client = listen(broker, messages)
        with ward(folder / "room", SIGNAL, broker.section("room")) as node:
            treat(node)
            [stored] = wait_until(lambda: [found for found in central.get("encounters") if found["end"]])
            here = f"encounters/{stored['encounter']}"
            paths = ["patients/SIM-1", f"alerts?encounter={stored['encounter']}", here,
                     *(f"{here}/{part}" for part in ("trend", "beats", "gaps", "results"))]
            answers = {path: central.get(path) for path in paths}
            assert all(answers.values())
            client.loop_stop()
    return {"messages": messages, "answers": answers}


def record_hl7(folder, schema_version):
    with Receiver() as receiver:
        daemon = released_database(folder, schema_version, receiver.section("interval_s = 0\n"))
        waiting = "".join(text for text, in daemon.sql("SELECT message FROM outbox WHERE lane > 0"))
        with daemon:
            wait_until(lambda: not daemon.sql("SELECT 1 FROM outbox WHERE lane > 0"))
        return [str(message) for message in receiver.messages if message["MSH.F10"] in waiting]


def main():
    release, schema_version = map(int, sys.argv[1:])
    with tempfile.TemporaryDirectory() as name:
        recorded = {"schema": schema_version, "mqtt": record_mqtt(Path(name)),
                    "hl7": record_hl7(Path(name) / "hl7", schema_version)}
    Path(__file__).with_name(f"release-{release}.json").write_text(json.dumps(recorded, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main()
