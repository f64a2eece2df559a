"""Every alert and answer stays with its patient."""

import pytest

from support.daemon import wait_until
from support.hl7_receiver import Receiver, value
from support.ward import active_alert, has_rate, question_of, ward

pytestmark = pytest.mark.sanitized

ALPHA = {"id": "SIM-1", "name": "Simulated Alpha", "born": None}
BRAVO = {"id": "SIM-2", "name": "Simulated Bravo", "born": None}
BRISK = "[profile brisk]\nbase = icu\nescalate_after_s = 60\nnew_patient_after_s = 60\n"


def stored_alert(daemon, alert):
    return next(found for found in daemon.get(f"alerts?encounter={alert['encounter']}") if found["id"] == alert["id"])


@pytest.mark.parametrize("successor", ["admitted", "comes after a gap"])
def test_an_unanswered_alert_stays_the_previous_patients(tmp_path, successor):
    with Receiver() as receiver, ward(tmp_path, "--speed 10 bed=1 profile=brisk ecg=p2",
                                      BRISK.replace("escalate_after_s = 60", "escalate_after_s = 150")
                                      + receiver.section()) as daemon:
        first = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        events = daemon.events()
        events.next(type="numbers", ecg="good")
        daemon.beds.tell("1 vt+6")
        vt = events.next(type="alert", kind="vt", state="raised")
        events.next(type="alert", id=vt["id"], state="cleared")
        if successor == "admitted":
            second = daemon.post("beds/1/admit", patient=BRAVO)["encounter"]
        else:
            daemon.beds.tell("1 sensor-off+75")
            second = events.next(lambda event: event["follows"], type="bed")["encounter"]
            daemon.patch(f"encounters/{second}", same_patient=False, patient=BRAVO)
        daemon.stop()
        events = daemon.start().events()

        escalated = events.next(type="alert", id=vt["id"], state="escalated")
        assert (escalated["encounter"], escalated["previous_patient"], escalated["open"]) == (first, True, True)
        assert "vt" not in [alert["kind"] for alert in daemon.get(f"alerts?encounter={second}")]
        assert daemon.get(f"encounters/{second}")["alert_counts"]["high"] == 0
        daemon.post("beds/1/discharge")
        assert [alert["id"] for alert in daemon.open_alerts()] == [vt["id"]]
        assert daemon.post(f"alerts/{vt['id']}/acknowledge")["encounter"] == first
        wait_until(lambda: ("reset", "inactive") in receiver.phases(vt["id"]))
        assert "escalate" in [phase for phase, _ in receiver.phases(vt["id"])]
        assert {message["PID.F3"] for message in receiver.alert(vt["id"])} == {ALPHA["id"]}
        assert not value(receiver.alert(vt["id"])[-2], "147842"), "the next patient's heart rate"


def test_an_advisory_ends_with_its_patient(tmp_path):
    words = "--speed 60 bed=1 profile=dialysis ecg=p2 turbulence=0 onset=2 hrv=0 vpb_per_min=2"
    with ward(tmp_path, words) as daemon:
        blunted = active_alert(daemon, "blunted-turbulence")
        daemon.post("beds/1/admit", patient=BRAVO)
        ended = stored_alert(daemon, blunted)
        assert (ended["open"], ended["acknowledged"], ended["closed_by"]["cause"]) == (False, None, "admit")


def test_an_answer_never_crosses_encounters(tmp_path):
    with ward(tmp_path, "--speed 10 bed=1 profile=icu ppg=nonin-7 episode=desaturation@5:70") as daemon:
        first = active_alert(daemon, "desaturation")
        daemon.post(f"alerts/{first['id']}/acknowledge")
        encounter = daemon.post("beds/1/admit", patient=BRAVO)["encounter"]
        second = active_alert(daemon, "desaturation", encounter=encounter, acknowledged=None)
        assert second["id"] != first["id"] and not stored_alert(daemon, first)["open"]


def test_a_long_asystole_with_the_leads_on_keeps_the_patient(tmp_path):
    with ward(tmp_path, "--speed 20 bed=1 profile=brisk", BRISK) as daemon:
        encounter = daemon.post("beds/1/admit", patient=ALPHA, paced=True)["encounter"]
        events = daemon.events()
        events.next(type="numbers", ecg="good")
        daemon.beds.tell("1 asystole+100")
        asystole = events.next(type="alert", kind="asystole", state="raised")
        assert events.next(lambda event: event["t"] > asystole["t"] + 110, type="beat")["encounter"] == encounter
        assert {"patient": ALPHA, "paced": True}.items() <= daemon.bed("1").items()


def test_a_move_onto_an_unnamed_patient_in_vf_is_asked_about_and_answers_nothing(tmp_path):
    with ward(tmp_path, "--speed 10 profile=icu ecg=p2 bed=1 bed=2 episode=vf@20") as daemon:
        moving = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        vf = active_alert(daemon, "vf", bed="2")
        daemon.events().next(has_rate, bed="1")
        asked = question_of(daemon, "POST", "beds/1/move", to="2")
        assert asked["question"] == "target-likely-other-patient" and "bed 2" in asked["error"]
        assert daemon.bed("1")["encounter"] == moving and active_alert(daemon, "vf")["id"] == vf["id"]

        daemon.post("beds/1/move", to="2", confirm=True)
        left = stored_alert(daemon, vf)
        assert (left["open"], left["previous_patient"], left["acknowledged"]) == (True, True, None)
        assert (left["closed_by"]["cause"], left["closed_by"]["user"]) == ("move", "local")
        assert daemon.get(f"encounters/{vf['encounter']}")["patient"] is None
        active_alert(daemon, "vf", encounter=moving)


def test_a_move_after_the_patient_joins_what_the_target_has_recorded(tmp_path):
    words = "--speed 10 profile=icu ecg=p2 vpb_per_min=2 bed=1 bed=2 episode=sensor-off@0+100000"
    with ward(tmp_path, words) as daemon:
        moving = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        daemon.post("beds/1/limits", limits={"tachy_bpm": 130})
        events = daemon.events()
        events.next(type="turbulence", bed="1", n=1)
        daemon.beds.tell("1 sensor-off")
        daemon.beds.tell("2 normal")
        unnamed = events.next(type="turbulence", bed="2", n=1)["encounter"]
        daemon.beds.tell("2 vf")
        vf = active_alert(daemon, "vf")
        tachograms = sum(daemon.bed(bed)["turbulence"]["ecg"]["n"] for bed in "12")
        assert question_of(daemon, "POST", "beds/1/move", to="2")["question"] == "target-likely-same-patient"

        daemon.post("beds/1/move", to="2", confirm=True)
        there = daemon.bed("2")
        assert (there["encounter"], there["patient"], there["limits"]["tachy_bpm"]["value"]) == (moving, ALPHA, 130)
        assert there["turbulence"]["ecg"]["n"] == tachograms
        assert active_alert(daemon, "vf", acknowledged=None, previous_patient=False)["id"] == vf["id"]
        treatment = daemon.get(f"encounters/{moving}?scope=treatment")
        assert {part["encounter"] for part in treatment["parts"]} == {moving, unnamed}
        assert treatment["alert_counts"]["high"] >= 1 and daemon.get(f"encounters/{unnamed}")["patient"] == ALPHA


def test_a_move_warns_that_the_target_expects_somebody(tmp_path):
    with ward(tmp_path, "--speed 10 --beds 2 ppg=nonin-7") as daemon:
        daemon.post("beds/2/admit", patient=BRAVO)
        daemon.beds.tell("2 sensor-off")
        daemon.events().next(type="numbers", bed="2", ppg="off")
        daemon.post("beds/2/standby")
        assert question_of(daemon, "POST", "beds/1/move", to="2")["question"] == "target-expects-patient"
        daemon.post("beds/1/move", to="2", confirm=True)
        assert daemon.bed("2")["expects"] is None


def test_a_discharge_is_recorded_as_what_closed_an_alert(tmp_path):
    with ward(tmp_path, "--speed 10 bed=1 profile=icu ecg=p2 episode=asystole@15") as daemon:
        asystole = active_alert(daemon, "asystole")
        daemon.post("beds/1/discharge")
        closed = stored_alert(daemon, asystole)
        assert (closed["open"], closed["acknowledged"]) == (False, None)
        assert (closed["closed_by"]["cause"], closed["closed_by"]["user"]) == ("discharge", "local")


def test_an_alert_ends_when_a_move_takes_its_source_away(tmp_path):
    words = "--speed 10 profile=icu bed=1 ppg=nonin-7 episode=desaturation@5:85 bed=2 ecg=p2"
    with ward(tmp_path, words) as daemon:
        low = active_alert(daemon, "low-spo2")
        events = daemon.events()
        daemon.post("beds/1/move", to="2", confirm=True)
        assert events.next(type="alert", id=low["id"], open=False)["closed_by"]["cause"] == "source-removed"


@pytest.mark.parametrize("how", ["reload", "restart"])
def test_a_bed_whose_name_changes_case_keeps_its_patient(tmp_path, how):
    config = "[bed {0}]\n[device absent]\nbed = {0}\nport = absent\nprotocol = p2\n"
    with ward(tmp_path, "bed=1 ecg=p2", config.format("Émile a")) as daemon:
        encounter = daemon.post("beds/%C3%89mile%20a/admit", patient=ALPHA)["encounter"]
        lost = active_alert(daemon, "device-lost", encounter=encounter)
        daemon.configure(config.format("émile A"))
        if how == "reload":
            assert daemon.reload()
        else:
            daemon.stop()
            daemon.start()
        assert {bed["bed"] for bed in daemon.get("beds")} == {"1", "émile A"}
        bed = daemon.bed("émile A")
        assert (bed["encounter"], bed["patient"]) == (encounter, ALPHA)
        assert [alert["id"] for alert in bed["alerts"]] == [lost["id"]]
