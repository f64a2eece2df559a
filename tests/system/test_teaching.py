"""The ECG teaches the oximeter, and what it taught stays with the patient."""

import json
import re
import subprocess

import pytest

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.paths import HRTD
from support.simulator import simulate
from support.ward import has_rate, wait_for_state, ward

pytestmark = pytest.mark.sanitized

ALPHA = {"id": "SIM-1", "name": "Simulated Alpha"}
BRAVO = {"id": "SIM-2", "name": "Simulated Bravo"}
# Only bed 1 has an ECG, so the other beds can be taught only through their patient.
BEDS = "--speed 20 vpb_per_min=4 bed=1 ecg=p2 ppg=nonin-7 bed=2 ppg=nonin-7 profile=chair bed=3 ppg=nonin-7"
PROFILE = "[profile chair]\nnew_patient_after_s = 60\n"


def taught(daemon, bed):
    return (daemon.bed(bed)["teaching"] or {}).get("taught")


def teach(daemon, patient=ALPHA):
    """Returns the ended encounter in which the patient had an ECG."""
    encounter = daemon.post("beds/1/admit", patient=patient)["encounter"]
    wait_until(lambda: taught(daemon, "1"))
    daemon.post("beds/1/admit")
    return encounter


def stays_untaught(daemon, bed):
    """A look-up takes two rounds of the store, and each action waits for one."""
    events, encounter = daemon.events(), daemon.bed(bed)["encounter"]
    for _ in range(4):
        daemon.post(f"encounters/{encounter}/notes", kind="note", text="waiting")
        events.next(type="tick")
    return taught(daemon, bed) is None


def test_it_goes_with_the_patient_to_a_later_treatment_and_to_nobody_else(tmp_path):
    with ward(tmp_path, BEDS, PROFILE) as daemon:
        first = teach(daemon)
        date = daemon.get(f"encounters/{first}")["teaching"]["taught"]
        daemon.post("beds/2/admit", patient={"id": "sim-1"})
        assert wait_until(lambda: taught(daemon, "2")) == pytest.approx(date, abs=2)
        assert daemon.bed("2")["teaching"]["learned"]["beats"][0] > 25
        daemon.post("beds/2/admit", patient=BRAVO)
        assert stays_untaught(daemon, "2")
        daemon.patch(f"encounters/{daemon.bed('3')['encounter']}", patient=ALPHA)
        wait_until(lambda: taught(daemon, "3"), "a name that comes late")


def test_it_outlasts_a_move_a_reload_and_a_crash_also_without_a_name(tmp_path):
    with ward(tmp_path, BEDS, PROFILE) as daemon:
        wait_until(lambda: taught(daemon, "1"))
        daemon.post("beds/1/move", to="2", confirm=True, same_patient=False)
        date = taught(daemon, "2")
        assert date and daemon.reload() and taught(daemon, "2") == date
        daemon.kill()
        daemon.start()
        assert wait_until(lambda: taught(daemon, "2")) == pytest.approx(date, abs=2)
        assert stays_untaught(daemon, "3")


def test_after_a_gap_it_waits_for_the_answer_that_this_is_the_same_patient(tmp_path):
    with ward(tmp_path, BEDS, PROFILE) as daemon:
        teach(daemon)
        before = daemon.post("beds/2/admit", patient=ALPHA)["encounter"]
        events = daemon.events()
        events.next(has_rate, bed="2", encounter=before)
        wait_until(lambda: taught(daemon, "2"))
        daemon.beds.tell("2 sensor-off+80")
        after = events.next(lambda event: event["encounter"] > before, type="bed", bed="2")["encounter"]
        assert stays_untaught(daemon, "2")
        daemon.patch(f"encounters/{after}", same_patient=True)
        wait_until(lambda: taught(daemon, "2"))
        daemon.patch(f"encounters/{after}", same_patient=False)
        assert stays_untaught(daemon, "2")


def test_relearn_discards_it_for_good_and_earlier_reports_stay_true(tmp_path):
    with ward(tmp_path, BEDS, PROFILE) as daemon:
        first = teach(daemon)
        daemon.post("beds/2/admit", patient=ALPHA)
        wait_until(lambda: taught(daemon, "2"))
        daemon.post("beds/2/relearn")
        assert daemon.bed("2")["teaching"]["discarded"] == "relearn"
        daemon.stop()
        daemon.start()
        assert stays_untaught(daemon, "2")
        daemon.post("beds/2/admit", patient=ALPHA)
        assert stays_untaught(daemon, "2")
        assert daemon.get(f"encounters/{first}")["teaching"]["taught"]


def test_a_wrong_name_takes_it_from_the_bed_but_not_from_its_owner(tmp_path):
    with ward(tmp_path, BEDS, PROFILE) as daemon:
        teach(daemon)
        mistaken = daemon.post("beds/2/admit", patient=ALPHA)["encounter"]
        wait_until(lambda: taught(daemon, "2"))
        daemon.patch(f"encounters/{mistaken}", patient={**ALPHA, "name": "Simulated Alfa"}, confirm=True)
        assert taught(daemon, "2"), "a spelling is no other patient"
        daemon.patch(f"encounters/{mistaken}", patient=BRAVO)
        assert stays_untaught(daemon, "2")
        daemon.post("beds/3/admit", patient={"id": ALPHA["id"]})
        wait_until(lambda: taught(daemon, "3"))


def test_an_ecg_that_was_somebody_elses_teaches_neither_patient(tmp_path):
    with ward(tmp_path, BEDS, PROFILE) as daemon:
        first = teach(daemon)
        daemon.post("beds/2/admit", patient=ALPHA)
        wait_until(lambda: taught(daemon, "2"))
        daemon.patch(f"encounters/{first}", patient=BRAVO)
        assert stays_untaught(daemon, "2")
        daemon.post("beds/3/admit", patient=BRAVO)
        assert stays_untaught(daemon, "3")


def test_it_fades_and_is_forgotten(tmp_path):
    with ward(tmp_path, BEDS, PROFILE) as daemon:
        first = teach(daemon)
        [[stored]] = daemon.sql("SELECT event FROM latest WHERE type = 'teaching' AND encounter = ?", first)
        daemon.sql("UPDATE encounter SET start = start - 7 * 86400, end = end - 7 * 86400 WHERE id = ?", first)
        daemon.post("beds/2/admit", patient=ALPHA)
        wait_until(lambda: taught(daemon, "2"))
        beats = daemon.bed("2")["teaching"]["learned"]["beats"][0]
        assert beats == pytest.approx(json.loads(stored)["learned"]["beats"][0] / 2, rel=0.01)
        daemon.post("beds/2/discharge")
        daemon.sql("UPDATE encounter SET start = start - 50 * 86400, end = end - 50 * 86400 WHERE patient_id NOTNULL")
        daemon.post("beds/3/admit", patient=ALPHA)
        assert stays_untaught(daemon, "3")


def test_the_central_station_shows_it_and_can_discard_it(tmp_path):
    with Broker(tmp_path) as broker, Daemon(tmp_path / "desk", broker.section("desk", "central")) as central, \
            ward(tmp_path / "a", "--speed 20 bed=1 ecg=p2 ppg=nonin-7", broker.section("a")) as node:
        encounter = wait_for_state(central, "a/1", "monitoring")["encounter"]
        wait_until(lambda: taught(central, "a/1"))
        wait_until(lambda: central.request("GET", f"encounters/{encounter}")[1].get("teaching"))
        node.beds.tell("1 ecg.sensor-off")
        node.events().next(type="numbers", ecg="off")
        events = central.events()
        central.post("beds/a/1/relearn")
        events.next(type="teaching", discarded="relearn", taught=None)


def summary(record, *options):
    command = [HRTD, "analyze", *map(str, options), record]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def analysed(record, *options):
    return [json.loads(line) for line in summary(record, "--events", *options).splitlines()]


def test_analyze_takes_the_ecg_away_and_the_oximeter_goes_on(tmp_path):
    record = tmp_path / "patient.hea"
    simulate("-o", record, "--duration", 300, "vpb_per_min=4")
    events = analysed(record, "--ecg-until", 120)
    last_beat_s = {event["source"]: event["t"] for event in events if event["type"] == "beat"}
    assert 118 < last_beat_s["ecg"] < 120 and last_beat_s["ppg"] > 297
    assert 119 < [event for event in events if event["type"] == "teaching"][-1]["taught"] < 135
    assert not [event for event in events if event["type"] == "alert"]
    assert "Taught by the ECG until 0:02:" in summary(record, "--ecg-until", 120)
    for options in (("--use", "ppg"), ("--ecg-until", 0), ("--method", "gil-2013")):
        assert not [event for event in analysed(record, *options) if event["type"] == "teaching"]


def test_no_pulse_is_labelled_from_its_own_qrs(tmp_path):
    record = tmp_path / "patient.hea"
    simulate("-o", record, "--duration", 200, "vpb_per_min=6", "apb_per_min=6")
    whole, cut = (
        [(e["t"], e["label"]) for e in analysed(record, *options) if e["type"] == "beat" and e["source"] == "ppg"]
        for options in ((), ("--ecg-until", 100))
    )
    assert [beat for beat in whole if beat[0] < 104] == [beat for beat in cut if beat[0] < 104]


def test_an_alert_speaks_of_premature_beats_while_their_kind_is_in_doubt(data):
    """This patient's are atrial, and leave nearly a full pause."""
    events = analysed(data / "paired/s26868_bidmc41.hea", "--use", "ppg", "--limit", "vpb_per_min=1")
    alert = next(event for event in events if event["type"] == "alert" and event["kind"] == "vpb-rate")
    assert alert["title"] == "Frequent premature beats"
    assert re.fullmatch(r"\d+ premature beats in .*\. About \d+% of the premature beats are probably ventricular",
                        alert["reason"])
    totals = [event for event in events if event["type"] == "totals"][-1]
    assert totals["premature_in_doubt"] > totals["premature"] / 2 > totals["premature_ventricular"] > 0
    with_ecg = analysed(data / "paired/s26868_bidmc41.hea")
    assert not [event for event in with_ecg if event.get("vpb_source") == "ecg" and "premature_min" in event]
