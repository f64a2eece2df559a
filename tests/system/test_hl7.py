"""HL7 over MLLP, against a receiver built on python-hl7."""

import pytest

from support.daemon import wait_until
from support.hl7_receiver import Receiver, is_alert, rows, value
from support.machine import Machine
from support.ward import has_rate, raise_alert, ward

pytestmark = pytest.mark.sanitized

AWKWARD = {"id": "SIM|1^2", "name": "Simulated O'Brien & Søn ~ \\X41\\ 李", "born": "1950-02-28"}


def test_observations_carry_numbers_turbulence_and_escaped_text(tmp_path):
    with Receiver() as receiver, \
            ward(tmp_path, "--history 900 bed=1 unit=ICU^2 vpb_per_min=2",
                 receiver.section("interval_s = 1\n")) as daemon:
        daemon.patch(f"encounters/{daemon.bed('1')['encounter']}", patient=AWKWARD)
        message = wait_until(lambda: [m for m in receiver.messages
                                      if m["PID.F3"] and {"PPG_HRT_TS", "ECG_HRT_TS", "147842"} <= set(rows(m))])[0]
    assert (message["MSH.F4"], message["MSH.F9.R1.C3"], message["MSH.F12"]) == ("Ward & Co", "ORU_R01", "2.6")
    assert (message["MSH.F18"], message["MSH.F21"]) == ("UNICODE UTF-8", "IHE_PCD_001")
    assert (message["PID.F3"], message["PID.F5"], message["PID.F7"]) == (AWKWARD["id"], AWKWARD["name"], "19500228")
    assert (message["PV1.F3.R1.C1"], message["PV1.F3.R1.C3"], message["OBR.F4"]) == ("ICU^2", "1", "182777000")
    assert float(value(message, "147842")) == pytest.approx(72, abs=10)
    assert (value(message, "147842", 6), value(message, "147842", 11)) == ("264864", "R")
    assert value(message, "147842", 14).endswith("+0000")
    assert float(value(message, "150456")) == pytest.approx(97, abs=2)
    assert float(value(message, "ECG_HRT_TS")) == pytest.approx(9, abs=6) and int(value(message, "ECG_HRT_N")) >= 5
    paths = [value(message, code, 4) for code in rows(message)]
    assert len(paths) == len(set(paths))


def test_an_alert_goes_through_its_phases(tmp_path):
    with Receiver() as receiver, ward(tmp_path, "--speed 20 bed=1 profile=icu", receiver.section()) as daemon:
        events = daemon.events()
        events.next(has_rate)
        daemon.beds.tell("1 asystole+10")
        alert = events.next(type="alert", kind="asystole", state="cleared")
        daemon.post(f"alerts/{alert['id']}/acknowledge")
        wait_until(lambda: ("reset", "inactive") in receiver.phases(alert["id"]))
        assert [phase for phase in receiver.phases(alert["id"]) if phase[0] != "escalate"] == [
            ("start", "active"), ("end", "latched"), ("reset", "inactive")]
        first, last = receiver.alert(alert["id"])[0], receiver.alert(alert["id"])[-1]
        assert (first["MSH.F21"], first["OBR.F4"]) == ("IHE_PCD_ACM_001", "196616")
        assert value(first, "199684").startswith("Asystole: ")
        assert [value(first, code) for code in ("68483", "68484", "68485")] == ["enabled", "PH", "SP"]
        assert [first[f"OBX{number}.F4"][-2:] for number in range(2, 9)] == [f".{facet}" for facet in range(1, 8)]
        assert value(last, "68483") == "alert-acknowledged"

        daemon.beds.tell("1 ecg.sensor-off")
        alert = events.next(type="alert", kind="sensor-off", state="escalated")
        daemon.post(f"alerts/{alert['id']}/acknowledge")
        daemon.beds.tell("1 normal")
        wait_until(lambda: ("end", "inactive") in receiver.phases(alert["id"]))
        assert list(dict.fromkeys(phase for phase, _ in receiver.phases(alert["id"]))) == [
            "start", "escalate", "update", "end"]
        first = receiver.alert(alert["id"])[0]
        assert (value(first, "196616"), value(first, "68485")) == ("196882", "ST")


def test_messages_wait_through_an_outage_and_a_restart(tmp_path):
    receiver = Receiver()
    with ward(tmp_path, "--speed 5 bed=1 profile=quick", receiver.section("interval_s = 1\n")) as daemon:
        alert = raise_alert(daemon, "1")
        daemon.post(f"alerts/{alert['id']}/acknowledge")
        assert "refused" in wait_until(lambda: daemon.open_alerts(kind="link-lost"))[0]["reason"]
        daemon.post("beds/1/relearn")
        [(waiting,)] = daemon.sql("SELECT count(*) FROM outbox")
        daemon.kill()
        with receiver:
            daemon.start()
            wait_until(lambda: len(receiver.messages) > waiting)
            wait_until(lambda: not daemon.sql("SELECT 1 FROM outbox WHERE lane = 1"))
        assert [phase for phase, _ in receiver.phases(alert["id"])][:3] == ["start", "update", "continue"]
    controls = [int(message["MSH.F10"]) for message in receiver.messages if not is_alert(message)]
    assert len(controls) >= 2 and controls == sorted(set(controls))


def test_silence_brings_the_message_again_and_a_rejection_blocks_nothing(tmp_path):
    with Receiver() as receiver, ward(tmp_path, "--speed 10 bed=1 profile=quick ppg=nonin-7",
                                      receiver.section("interval_s = 0\nack_timeout_s = 1\n")) as daemon:
        answers = iter([None, "AE"])
        receiver.answer = lambda message: next(answers, "CA")
        alert = raise_alert(daemon, "1")
        assert "rejected" in wait_until(lambda: daemon.open_alerts(kind="link-lost"))[0]["reason"]
        daemon.post(f"alerts/{alert['id']}/acknowledge")
        wait_until(lambda: ("update", "active") in receiver.phases(alert["id"]))
        assert str(receiver.messages[0]) == str(receiver.messages[1]) != str(receiver.messages[2])
        assert daemon.metric("hrtd_hl7_rejected_total") == 1
        assert value(receiver.messages[0], "196670").startswith("Low pulse rate")
        assert "149530" in rows(receiver.messages[0])


def test_an_alert_does_not_wait_for_the_disk(tmp_path):
    machine = Machine(tmp_path / "machine")
    with Receiver() as receiver, ward(tmp_path, "--speed 10 bed=1 profile=icu", receiver.section(),
                                      environment=machine.environment) as daemon:
        events = daemon.events()
        events.next(has_rate)
        with machine.disk("stalled"):
            daemon.beds.tell("1 vf+20")
            alert = events.next(type="alert", kind="vf", state="raised")
            wait_until(lambda: receiver.alert(alert["id"]))
