"""Nodes, a broker and central stations."""

import contextlib
import json
import signal
import struct
import subprocess

import paho.mqtt.publish
import pytest

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.paths import ROOT
from support.ward import has_rate, raise_alert, wait_for_state, ward

ID_SPAN = 2 ** 36
BED = "--speed 8 bed=1 profile=quick ppg=nonin-7 vpb_per_min=3"
ALPHA = {"id": "SIM-1", "name": "Simulated Alpha", "born": None}
TABLES = {
    "encounter": "SELECT id % {span}, start, end, patient_id, paced, limits FROM encounter WHERE id / {span} = {node}",
    "alert": "SELECT id % {span}, kind, raised, open, event ->> 'cleared', event ->> 'acknowledged' FROM alert "
             "WHERE id / {span} = {node}",
    "result": "SELECT encounter % {span}, type, source, at_ms, event ->> 'ts', event ->> 'span_ms' FROM result "
              "WHERE encounter / {span} = {node}",
    "numbers": "SELECT encounter % {span}, at_ms, pr, spo2, vpb_min FROM numbers WHERE encounter / {span} = {node}",
    "vpbs": "SELECT encounter % {span}, at_ms, pulse FROM beat WHERE label = 'V' AND encounter / {span} = {node}",
    "note": "SELECT id % {span}, at_ms, by, text FROM note WHERE id / {span} = {node}",
    "gap": "SELECT encounter % {span}, start_ms, end_ms, cause FROM gap WHERE encounter / {span} = {node}",
}


def contents(daemon, node=0):
    return {name: sorted(daemon.sql(query.format(span=ID_SPAN, node=node)), key=str) for name, query in TABLES.items()}


def copy_of(central, name):
    return contents(central, central.sql("SELECT number FROM node WHERE name = ?", name)[0][0])


def wait_for_agreement(central, name, node):
    """After the node's signal has ended. Returns what both hold."""
    wait_until(lambda: node.open_alerts(kind="device-lost") or node.bed("1")["state"] == "standby")
    with contextlib.suppress(AssertionError):
        wait_until(lambda: copy_of(central, name) == contents(node))
    held = contents(node)
    assert copy_of(central, name) == held
    return held


def wait_for_link(daemon, lost, words=""):
    def alerts():
        return [a for a in daemon.open_alerts(kind="link-lost") if not a.get("node") and words in a["reason"]]

    wait_until(lambda: bool(alerts()) == lost, f"link-lost to be {lost} in {daemon.folder}")


def end_signal(node):
    node.beds.tell("all sensor-off")
    node.events().next(type="numbers", ppg="off")
    node.post("beds/1/discharge")


def test_each_part_dies_in_turn_and_both_ends_agree(tmp_path):
    with contextlib.ExitStack() as stack:
        broker = stack.enter_context(Broker(tmp_path))
        nodes = {name: stack.enter_context(ward(tmp_path / name, f"{BED} seed={seed}", broker.section(name)))
                 for seed, name in enumerate("abc")}
        central, second = (stack.enter_context(Daemon(tmp_path / name, broker.section(name, "central")))
                           for name in ("desk", "second"))
        for name in nodes:
            wait_for_state(central, f"{name}/1", "monitoring")
        events = central.events()
        raise_alert(nodes["a"], "1")
        alert = events.next(type="alert", bed="a/1", kind="brady", state="raised")
        central.post(f"alerts/{alert['id']}/acknowledge")
        assert nodes["a"].open_alerts(kind="brady")[0]["acknowledged"]["by"] == "local"

        nodes["b"].kill()
        wait_for_link(central, True, "Node b")
        assert (central.bed("b/1")["state"], central.bed("b/1")["numbers"]) == ("unreachable", None)
        status, answer = central.request("POST", "beds/b/1/relearn")
        assert status == 503 and "Nothing was done" in answer["error"]
        nodes["b"].start()
        wait_for_link(central, False)

        broker.kill()
        raise_alert(nodes["c"], "1")
        for daemon in (central, *nodes.values()):
            wait_for_link(daemon, True, "broker")
        assert {bed["state"] for bed in central.get("beds")} == {"unreachable"}
        nodes["c"].post("beds/1/relearn")
        nodes["c"].kill()
        nodes["c"].start()
        broker.start()
        events.next(type="alert", bed="c/1", kind="brady")

        central.kill()
        raise_alert(nodes["b"], "1")
        central.start()
        wait_until(lambda: central.open_alerts(bed="b/1", kind="brady"))
        for daemon in (central, *nodes.values()):
            wait_for_link(daemon, False)

        for node in nodes.values():
            wait_until(lambda: (node.bed("1")["turbulence"]["ppg"] or {}).get("n"))
            end_signal(node)
        for name, node in nodes.items():
            held = wait_for_agreement(central, name, node)
            assert all(held[table] for table in ("alert", "result", "numbers", "vpbs"))
            wait_for_agreement(second, name, node)
        raised = [event["id"] for event in events.seen if event["type"] == "alert" and event["state"] == "raised"]
        assert len(raised) == len(set(raised))


@pytest.mark.sanitized
@pytest.mark.threaded
def test_actions_and_waves_travel(tmp_path):
    with Broker(tmp_path) as broker, ward(tmp_path / "a", "--speed 4 --beds 2", broker.section("a")) as node, \
            Daemon(tmp_path / "desk", broker.section("desk", "central")) as central:
        seen = wait_for_state(central, "a/1", "monitoring")
        encounter = central.post("beds/a/1/admit", patient=ALPHA, encounter=seen["encounter"])["encounter"]
        assert node.bed("1")["encounter"] == encounter % ID_SPAN and central.bed("a/1")["patient"] == ALPHA
        assert central.request("POST", "beds/a/1/discharge", {"encounter": seen["encounter"]})[0] == 409
        assert central.request("POST", "beds/a/1/limits", {"limits": {"brady_bpm": 1}})[0] == 400
        assert central.request("POST", "beds/a/1/move", {"to": "b/1"})[0] == 409
        central.post("beds/a/1/move", to="a/2", confirm=True)
        central.post(f"encounters/{encounter}/notes", kind="hypotension")
        wait_until(lambda: central.get(f"encounters/{encounter}")["notes"])
        assert [entry["action"] for entry in node.get("audit")] == ["note", "move", "admit"]

        events = central.events()
        events.send(waves=["a/2"])
        beat = events.next(type="beat", bed="a/2", label="N")
        wait_until(lambda: events.read() or events.waves)
        _, _, channels, name_bytes, frames = struct.unpack_from("<BBBBI", events.waves[0])
        assert events.waves[0][24 + 4 * frames * channels:][:name_bytes] == b"a/2"
        strip = f"waves?from={beat['t'] - 1}&to={beat['t']}"
        there = wait_until(lambda: node.get(f"encounters/{encounter % ID_SPAN}/{strip}")["ecg"])
        assert central.get(f"encounters/{encounter}/{strip}")["ecg"]["names"] == there["names"]


def test_a_frozen_station_is_missed_at_the_other_end(tmp_path):
    with Broker(tmp_path) as broker, ward(tmp_path / "a", BED, broker.section("a")) as node, \
            Daemon(tmp_path / "desk", broker.section("desk", "central", "nodes = a, never\n")) as central:
        wait_for_state(central, "a/1", "monitoring")
        events = central.events()
        node.process.send_signal(signal.SIGSTOP)
        status, answer = central.request("POST", "beds/a/1/discharge")
        assert status == 503 and "not confirmed" in answer["error"]
        unreachable = events.next(type="bed", state="unreachable")
        assert events.next(lambda event: "Node a " in event["reason"], type="alert")["t"] < unreachable["t"] + 1
        node.process.send_signal(signal.SIGCONT)
        events.next(has_rate)
        assert node.get("audit") == [], "a request that came too late was performed"
        wait_for_link(central, True, "Node never")

        wait_for_link(node, False)
        central.process.send_signal(signal.SIGSTOP)
        wait_for_link(node, True, "does not answer")
        central.process.send_signal(signal.SIGCONT)
        wait_for_link(node, False)


@pytest.mark.sanitized
def test_a_full_outbox_drops_the_oldest_and_the_central_station_says_so(tmp_path):
    words = "--speed 300 bed=1 profile=quick ppg=nonin-7"
    with Broker(tmp_path) as broker, ward(tmp_path / "a", words, broker.section("a", keys="outbox_mb = 1\n")) as node, \
            Daemon(tmp_path / "desk", broker.section("desk", "central")) as central:
        first = wait_for_state(central, "a/1", "monitoring")["encounter"]
        alert = raise_alert(node, "1")
        wait_until(lambda: central.sql("SELECT 1 FROM alert WHERE kind = 'brady'"))
        central.stop()
        node.post("beds/1/admit", patient=ALPHA)
        wait_until(lambda: node.open_alerts(id=alert["id"]) == [])
        [(last,)] = node.sql("SELECT last FROM outbox_lane WHERE lane = 0")
        wait_until(lambda: node.sql("SELECT 1 FROM outbox_lane WHERE trimmed > ? AND lane = 0", last))
        central.start()
        wait_until(lambda: central.get("patients?q=SIM-1"))
        assert central.get(f"encounters/{first}")["end"] and central.open_alerts(kind="brady") == []
        assert "results-missed" in [entry["action"] for entry in central.get("audit")]
        assert node.metric("hrtd_mqtt_dropped_total") > 0
        assert node.sql("SELECT sum(length(message)) FROM outbox")[0][0] < 2e6


@pytest.mark.sanitized
def test_malformed_messages_do_no_harm(tmp_path):
    bed = {"type": "bed", "t": 1, "bed": "1", "encounter": 2 ** 60, "state": "monitoring"}
    events = [bed, 5, {}, {"type": "alert", "id": -1}, {"type": "numbers"}, {"type": "bed", "bed": "x" * 500},
              {"type": "future", "bed": "1"}, {"type": "note", "bed": "1", "id": "x"}]
    payloads = [b"\xff\x00", b"[]", b"{}", b"[" * 5000, struct.pack("<BBBBI", 1, 0, 255, 255, 2 ** 32 - 1) + bytes(64),
                json.dumps({"opening": True, "events": events, "rows": [[1], 7], "upto": 1, "last": 1, "request": 1,
                            "action": {"action": 5}, "waves": [1, None]})]
    topics = [f"hrtd/from/odd/{kind}" for kind in ("live", "log", "wave", "reply", "other")] + ["hrtd/to/a/odd"]
    with Broker(tmp_path) as broker, ward(tmp_path / "a", BED, broker.section("a")) as _, \
            Daemon(tmp_path / "desk", broker.section("desk", "central")) as central:
        wait_for_state(central, "a/1", "monitoring")
        paho.mqtt.publish.multiple([(topic, payload, 1) for topic in topics for payload in payloads], "127.0.0.1",
                                   broker.port)
        assert wait_until(lambda: central.bed("odd/1"))["encounter"] is None
        central.post("beds/a/1/relearn")
        assert [bed["bed"] for bed in central.get("beds")] == ["a/1", "odd/1"]


def make_certificate(folder, name):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes",
                    "-subj", "/CN=broker", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", folder / f"{name}.key",
                    "-out", folder / f"{name}.pem"], check=True, capture_output=True)


@pytest.mark.sanitized
def test_tls_credentials_and_the_example_acl(tmp_path):
    make_certificate(tmp_path, "broker")
    make_certificate(tmp_path, "stranger")
    (tmp_path / "passwords").touch()
    for login in (["a", "pass:word"], ["central-1", "other"]):
        subprocess.run(["mosquitto_passwd", "-b", tmp_path / "passwords", *login], check=True)
    settings = (f"certfile {tmp_path}/broker.pem\nkeyfile {tmp_path}/broker.key\npassword_file {tmp_path}/passwords\n"
                f"acl_file {ROOT}/config/mosquitto.acl\n")

    with Broker(tmp_path, settings) as broker, contextlib.ExitStack() as stack:
        def station(name, role, credentials, ca="broker"):
            (tmp_path / f"{name}.login").write_text(credentials + "\r\n", encoding="utf-8-sig")
            keys = f"tls_ca = {tmp_path}/{ca}.pem\ncredentials = {tmp_path}/{name}.login\n"
            beds = "[bed 1]\n" if role == "node" else ""
            return stack.enter_context(Daemon(tmp_path / name, beds + broker.section(name, role, keys)))

        central, node = station("central-1", "central", "central-1:other"), station("a", "node", "a:pass:word")
        misnamed = station("b", "node", "a:pass:word")
        wrong_password, wrong_ca = station("c", "node", "a:guess"), station("d", "node", "a:pass:word", "stranger")
        wait_for_state(central, "a/1", "monitoring")
        central.post("beds/a/1/admit", patient=ALPHA)
        assert node.bed("1")["patient"] == ALPHA
        wait_for_link(wrong_password, True, "not authorised")
        wait_for_link(wrong_ca, True, "certificate verify failed")
        assert misnamed.metric("hrtd_mqtt_up") == 1 and [bed["bed"] for bed in central.get("beds")] == ["a/1"]
