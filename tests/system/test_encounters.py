"""A patient's way through a treatment, through the API."""

import pytest

from support.daemon import wait_until
from support.ward import has_rate, raise_alert, ward

pytestmark = pytest.mark.sanitized

ALPHA = {"id": "SIM-1", "name": "Simulated Ålpha 李", "born": "1950-02-28"}
BRAVO = {"id": "SIM-2", "name": "Simulated Bravo", "born": None}
TWO_BEDS = "--speed 10 --beds 2 profile=quick ppg=nonin-7"


def actions(daemon, encounter):
    return [entry["action"] for entry in reversed(daemon.get(f"audit?encounter={encounter}"))]


def test_monitoring_starts_without_paperwork_and_a_name_comes_later(tmp_path):
    with ward(tmp_path, TWO_BEDS) as daemon:
        encounter = daemon.events().next(has_rate, bed="1")["encounter"]
        daemon.patch(f"encounters/{encounter}", patient={**ALPHA, "id": "  SIM-1 "}, paced=True)
        assert {"encounter": encounter, "patient": ALPHA, "paced": True}.items() <= daemon.bed("1").items()
        daemon.post(f"encounters/{encounter}/notes", kind="blood-pressure", systolic=110, diastolic=70)
        daemon.post("beds/1/discharge")
        daemon.patch(f"encounters/{encounter}", patient=BRAVO)
        daemon.post(f"encounters/{encounter}/notes", kind="symptom", text="'; DROP TABLE note; --")

        stored = daemon.get(f"encounters/{encounter}")
        assert (stored["patient"], stored["paced"]) == (BRAVO, True)
        assert stored["end"] > stored["start"]
        assert {(note["systolic"], note["text"]) for note in stored["notes"]} == {
            (110, None), (None, "'; DROP TABLE note; --")}
        assert actions(daemon, encounter) == ["identify", "note", "discharge", "identify", "note"]
        assert "Simulated" not in daemon.log and "SIM-" not in daemon.log


def test_bad_entries_are_refused_by_name_and_change_nothing(tmp_path):
    with ward(tmp_path, TWO_BEDS) as daemon:
        admitted = daemon.post("beds/2/admit", patient=BRAVO)["encounter"]
        wait_until(lambda: daemon.sql("SELECT 1 FROM beat WHERE encounter = ?", admitted))
        before = daemon.bed("1")["encounter"]
        notes = f"encounters/{before}/notes"
        for path, body, status, words in [
            ("beds/1/admit", {"patient": {"born": "1950-02-30"}}, 400, "1950-02-30"),
            ("beds/1/admit", {"patient": {"born": "2950-01-01"}}, 400, "past date"),
            ("beds/1/admit", {"patient": {"name": "a\rb"}}, 400, "line break"),
            ("beds/1/admit", {"patient": {"name": "x" * 201}}, 400, "at most 200"),
            ("beds/1/admit", {"patient": {"id": 7}}, 400, "'id' must be text"),
            ("beds/1/admit", {"paecd": True}, 400, "paecd"),
            ("beds/1/admit", {"paced": "no"}, 400, "true or false"),
            ("beds/1/admit", {"patient": BRAVO}, 409, "bed 2"),
            ("beds/1/discharge", {"encounter": before + 1000}, 409, "another encounter"),
            ("beds/9/discharge", {}, 404, "bed"),
            ("beds/1/move", {"to": "2"}, 409, "has a patient"),
            ("beds/1/move", {"to": "9"}, 404, "no such bed"),
            ("beds/1/limits", {"limits": {"brady_bpm": 10}}, 400, "from 35 to 90"),
            ("beds/1/limits", {"limits": {"asystole_s": 8}}, 400, "asystole_s"),
            ("beds/1/limits", {"limits": {"brady_bpm": 90, "tachy_bpm": 85}}, 400, "90"),
            (notes, {"kind": "blood-pressure", "systolic": 70, "diastolic": 110}, 400, "above the diastolic"),
            (notes, {"kind": "note", "text": " "}, 400, "needs 'text'"),
            (notes, {"kind": "note", "text": "x", "t": 5}, 400, "within an hour"),
            ("encounters/5/notes", {"kind": "hypotension"}, 404, "no encounter 5"),
            ("alerts/5/acknowledge", {}, 404, "not open"),
        ]:
            got, answer = daemon.request("POST", path, body)
            assert got == status and words in answer["error"], (path, body, answer)
        assert daemon.bed("1")["encounter"] == before
        assert actions(daemon, before) == []


def test_limits_and_what_was_learned_end_with_the_encounter(tmp_path):
    with ward(tmp_path, "--speed 40 bed=1 profile=quick ppg=nonin-7 vpb_per_min=2") as daemon:
        events = daemon.events()
        first = events.next(type="turbulence", n=2)["encounter"]
        alert = raise_alert(daemon, "1")
        assert "85" in alert["reason"]
        second = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        assert second != first and daemon.bed("1")["limits"]["brady_bpm"]["value"] == 50
        assert events.next(lambda event: event["n"], type="turbulence", encounter=second)["n"] == 1
        events.position = 0
        events.next(type="alert", id=alert["id"], open=False)


def test_a_patient_moves_with_encounter_limits_and_alert(tmp_path):
    with ward(tmp_path, TWO_BEDS) as daemon:
        encounter = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        alert = raise_alert(daemon, "1")
        daemon.beds.tell("1 sensor-off")
        daemon.post("beds/1/move", to="2", confirm=True)
        there = daemon.bed("2")
        assert (there["encounter"], there["patient"], there["limits"]["brady_bpm"]["value"]) == (encounter, ALPHA, 85)
        assert alert["id"] in [moved["id"] for moved in there["alerts"]]
        assert daemon.bed("1")["patient"] is None and daemon.bed("1")["alerts"] == []
        events = daemon.events()
        events.next(type="beat", bed="2", encounter=encounter)
        daemon.post(f"alerts/{alert['id']}/acknowledge")
        assert events.next(type="alert", id=alert["id"], state="acknowledged")["bed"] == "2"


def test_standby_is_silent_and_a_signal_asks_who_has_come(tmp_path):
    with ward(tmp_path, "--speed 10 bed=1 profile=quick ppg=nonin-7") as daemon:
        first = daemon.post("beds/1/admit", patient=ALPHA, paced=True)["encounter"]
        events = daemon.events()
        events.next(has_rate)
        daemon.beds.tell("1 sensor-off")
        events.next(type="alert", kind="sensor-off", state="raised")
        daemon.post("beds/1/standby")
        assert daemon.open_alerts() == []
        daemon.kill()
        daemon.start()
        events = daemon.events()
        since_s = events.next(type="numbers")["t"]
        events.next(lambda event: event["t"] > since_s + 20, type="numbers")
        assert (daemon.bed("1")["state"], daemon.open_alerts()) == ("standby", [])

        daemon.beds.tell("1 normal")
        woken = events.next(type="bed", state="monitoring")
        assert woken["patient"] is None and woken["follows"] == {"encounter": first, "patient": ALPHA, "paced": True}
        daemon.patch(f"encounters/{woken['encounter']}", same_patient=True)
        assert {"patient": ALPHA, "paced": True, "follows": None}.items() <= daemon.bed("1").items()
        assert len(daemon.get("patients/SIM-1")["encounters"]) == 2


def test_the_next_patient_never_joins_the_last(tmp_path):
    words = "--speed 40 bed=1 profile=chair ppg=nonin-7"
    with ward(tmp_path, words, "[profile chair]\nnew_patient_after_s = 60\n") as daemon:
        first = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        daemon.post("beds/1/limits", limits={"tachy_bpm": 130})
        events = daemon.events()
        events.next(has_rate)
        daemon.beds.tell("1 sensor-off+90")
        second = events.next(lambda event: event["encounter"] != first, type="beat")
        bed = daemon.bed("1")
        assert (bed["patient"], bed["follows"]["encounter"], bed["limits"]["tachy_bpm"]["value"]) == (None, first, 120)
        daemon.patch(f"encounters/{second['encounter']}", same_patient=False)
        assert daemon.bed("1")["follows"] is None and daemon.bed("1")["patient"] is None
        assert daemon.get(f"encounters/{first}")["end"] < second["t"] - 80


def test_an_admitted_patient_who_is_connected_late_keeps_the_encounter(tmp_path):
    words = "--speed 40 bed=1 profile=chair ppg=nonin-7 episode=sensor-off@0+100000"
    with ward(tmp_path, words, "[profile chair]\nnew_patient_after_s = 60\n") as daemon:
        encounter = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        events = daemon.events()
        events.next(lambda event: event["t"] > daemon.bed("1")["start"] + 90, type="numbers")
        daemon.beds.tell("1 normal")
        assert events.next(type="beat")["encounter"] == encounter


def test_an_audio_pause_shows_who_and_ends_with_a_grave_alert(tmp_path):
    with ward(tmp_path, "--speed 5 bed=1 profile=icu") as daemon:
        events = daemon.events()
        events.next(has_rate)
        daemon.post("beds/1/pause-audio")
        pause = events.next(lambda event: event["audio_pause"], type="bed")["audio_pause"]
        assert (pause["by"], pause["until"] - pause["t"]) == ("local", pytest.approx(120))
        daemon.beds.tell("1 asystole+20")
        events.next(type="alert", kind="asystole", state="raised")
        assert daemon.bed("1")["audio_pause"] is None


@pytest.mark.threaded
@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_a_restart_resumes_turbulence_and_unanswered_alerts(tmp_path, ending):
    with ward(tmp_path, "--history 400 bed=1 profile=icu vpb_per_min=2 episode=vt@300+12") as daemon:
        events = daemon.events()
        alert = wait_until(lambda: [a for a in daemon.open_alerts(kind="vt") if a["cleared"]])[0]
        events.next(lambda event: event["t"] > alert["raised"] + 90, type="numbers")
        encounter = daemon.patch(f"encounters/{alert['encounter']}", patient=ALPHA)["encounter"]
        daemon.post("beds/1/limits", limits={"tachy_bpm": 130})
        before = daemon.bed("1")["turbulence"]["ecg"]
        getattr(daemon, ending)()
        daemon.start()

        bed = daemon.bed("1")
        assert (bed["encounter"], bed["patient"], bed["limits"]["tachy_bpm"]["value"]) == (encounter, ALPHA, 130)
        after = bed["turbulence"]["ecg"]
        assert after["n"] >= before["n"] >= 3
        if after["n"] == before["n"]:
            assert (after["to"], after["ts"]) == pytest.approx((before["to"], before["ts"]), abs=0.05)
        assert [(a["id"], a["raised"]) for a in bed["alerts"] if a["kind"] == "vt"] == [(alert["id"], alert["raised"])]
        daemon.post(f"alerts/{alert['id']}/acknowledge")
        assert daemon.open_alerts(kind="vt") == []
        wait_until(lambda: [gap for gap in daemon.get(f"encounters/{encounter}/gaps")
                            if gap["cause"] == "restart" and gap["end"]])
