"""Who a patient is, and one treatment across its gaps."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.machine import Machine
from support.ward import has_rate, question_of, wait_for_state, ward

pytestmark = pytest.mark.sanitized

ALPHA = {"id": "Sim-Å1", "name": "Simulated Alpha", "born": "1950-02-28"}
BRAVO = {"id": "SIM-2", "name": "Simulated Bravo", "born": None}
CHAIR = "--speed 30 bed=1 profile=chair ecg=p2 vpb_per_min=2"
PROFILE = "[profile chair]\nnew_patient_after_s = 60\n"


def take_a_break(daemon, events):
    """Returns the encounter that begins when the signal is back."""
    before = daemon.bed("1")["encounter"]
    daemon.beds.tell("1 sensor-off+80")
    return events.next(lambda event: event["encounter"] > before, type="bed")["encounter"]


def finish(daemon, events):
    daemon.beds.tell("1 sensor-off")
    events.next(type="alert", kind="sensor-off", state="raised")
    daemon.post("beds/1/discharge")


def tachograms(daemon, encounter, scope="encounter"):
    return len(daemon.get(f"encounters/{encounter}/results?type=tachogram&scope={scope}"))


def test_a_number_that_is_known_as_somebody_else_needs_confirming(tmp_path):
    with Daemon(tmp_path, "[bed 1]\n[bed 2]\n") as daemon:
        first = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        asked = question_of(daemon, "POST", "beds/2/admit", patient={"id": "sim-å1"})
        assert asked["question"] == "identity" and "bed 1" in asked["error"], "before the first beat"
        daemon.post("beds/1/discharge")
        for other in ({"name": "Simulated Bravo"}, {"born": "1950-03-01"}):
            asked = question_of(daemon, "POST", "beds/2/admit", patient={**ALPHA, **other})
            assert "Simulated Alpha, born 1950-02-28" in asked["error"]
            question_of(daemon, "PATCH", f"encounters/{daemon.bed('2')['encounter']}", patient={**ALPHA, **other})
        assert daemon.bed("2")["patient"] is None

        daemon.post("beds/2/admit", patient={"id": "SIM-å1", "name": "simulated  ALPHA"})
        [listed] = daemon.get("patients")
        assert (listed["encounters"], listed["treatments"], listed["born"]) == (2, 2, ALPHA["born"])
        corrected = {**ALPHA, "name": "Simulated Alfa"}
        question_of(daemon, "PATCH", f"encounters/{first}", patient=corrected)
        daemon.patch(f"encounters/{first}", patient=corrected, confirm=True)
        patient = daemon.get("patients/sim-%C3%851")
        assert (patient["name"], len(patient["encounters"])) == ("Simulated Alfa", 2)
        assert daemon.get("patients")[0]["name"] == "Simulated Alfa"


def test_a_number_is_checked_against_the_other_nodes(tmp_path):
    with Broker(tmp_path) as broker, Daemon(tmp_path / "desk", broker.section("desk", "central")) as central, \
            Daemon(tmp_path / "a", "[bed 1]\n" + broker.section("a")) as a, \
            Daemon(tmp_path / "b", "[bed 1]\n" + broker.section("b")) as b:
        for node, name in ((a, "a"), (b, "b")):
            wait_for_state(central, f"{name}/1", "monitoring")
            wait_until(lambda: node.metric("hrtd_mqtt_centrals"))
        central.post("beds/a/1/admit", patient=ALPHA)
        assert "bed a/1" in question_of(central, "POST", "beds/b/1/admit", patient=ALPHA)["error"]
        assert "bed a/1" in question_of(b, "POST", "beds/1/admit", patient=ALPHA)["error"]
        central.post("beds/a/1/discharge")
        mistyped = {**BRAVO, "id": ALPHA["id"]}
        assert "Simulated Alpha" in question_of(b, "POST", "beds/1/admit", patient=mistyped)["error"]
        central.post("beds/b/1/admit", patient={**BRAVO, "id": ALPHA["id"]}, confirm=True)
        central.kill()
        a.post("beds/1/admit", patient=BRAVO)


def test_the_same_patient_goes_on_in_one_treatment(tmp_path):
    with Broker(tmp_path) as broker, Daemon(tmp_path / "desk", broker.section("desk", "central")) as central, \
            ward(tmp_path / "a", CHAIR, PROFILE + broker.section("a")) as daemon:
        first = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        daemon.post("beds/1/limits", limits={"tachy_bpm": 130})
        daemon.post(f"encounters/{first}/notes", kind="note", text="before")
        events = daemon.events()
        events.next(type="turbulence", n=2)
        second = take_a_break(daemon, events)
        assert daemon.get(f"encounters/{second}")["follows"]["encounter"] == first, "as soon as the bed shows it"
        events.next(type="turbulence", encounter=second, n=1)
        daemon.patch(f"encounters/{second}", same_patient=True)
        bed = daemon.bed("1")
        assert (bed["patient"], bed["treatment"], bed["limits"]["tachy_bpm"]["value"]) == (ALPHA, first, 130)
        assert bed["turbulence"]["ecg"]["n"] >= 3
        daemon.post(f"encounters/{second}/notes", kind="note", text="after")
        finish(daemon, events)

        counts = [tachograms(daemon, part) for part in (first, second)]
        whole = daemon.get(f"encounters/{first}?scope=treatment")
        assert [part["encounter"] for part in whole["parts"]] == [first, second]
        assert (whole["start"], whole["end"]) == (whole["parts"][0]["start"], whole["parts"][1]["end"])
        assert [note["text"] for note in whole["notes"]] == ["before", "after"]
        assert whole["turbulence"]["ecg"]["n"] == sum(counts) == tachograms(daemon, second, "treatment")
        assert daemon.get(f"encounters/{second}/tachogram?scope=treatment")["ecg"]["n"] == sum(counts)
        beats = [beat["t"] for beat in daemon.get(f"encounters/{second}/beats?scope=treatment&limit=10000")]
        assert beats == sorted(beats) and beats[0] < whole["parts"][0]["end"] < whole["parts"][1]["start"] < beats[-1]
        assert whole["totals"]["beats"] == pytest.approx(len(beats), abs=5)
        rates = daemon.get(f"encounters/{second}/trend?scope=treatment&points=100")["hr"]
        assert any(rates[:10]) and not all(rates[10:-10]) and any(rates[-20:])
        assert daemon.get(f"encounters/{second}/waves?scope=treatment&from={beats[1]}&to={beats[3]}")["ecg"]
        timeline = list(csv.DictReader(io.StringIO(daemon.get(f"encounters/{second}/export.csv?scope=treatment"))))
        assert [row["text"] for row in timeline if row["type"] == "note"] == ["before", "after"]
        [row] = csv.DictReader(io.StringIO(daemon.get("patients/SIM-%C3%851/export.csv")))
        assert (int(row["ecg_n"]), int(row["beats"])) == (sum(counts), whole["totals"]["beats"])

        def at_central():
            status, found = central.request("GET", f"encounters/{2 ** 36 + first}?scope=treatment")
            return status == 200 and found["end"] == whole["end"] and found

        assert [note["text"] for note in wait_until(at_central)["notes"]] == ["before", "after"]


def test_a_second_gap_keeps_the_question_and_a_wrong_answer_can_be_undone(tmp_path):
    with ward(tmp_path, CHAIR, PROFILE) as daemon:
        first = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        daemon.post("beds/1/limits", limits={"tachy_bpm": 130})
        events = daemon.events()
        events.next(type="turbulence", n=1)
        between = take_a_break(daemon, events)
        events.next(type="turbulence", encounter=between, n=1)
        last = take_a_break(daemon, events)
        daemon.stop()
        events = daemon.start().events()
        assert daemon.bed("1")["follows"]["patient"] == ALPHA
        last = daemon.bed("1")["encounter"]
        daemon.patch(f"encounters/{last}", patient={"id": ALPHA["id"]})
        assert daemon.bed("1")["patient"] == daemon.get(f"encounters/{first}")["patient"] == ALPHA
        assert between in [part["encounter"] for part in daemon.get(f"encounters/{last}")["unconfirmed"]]
        assert daemon.get(f"encounters/{between}")["patient"] is None

        daemon.patch(f"encounters/{last}", patient=BRAVO)
        bed = daemon.bed("1")
        assert bed["treatment"] != first and bed["limits"]["tachy_bpm"]["value"] == 120
        assert daemon.get(f"encounters/{first}")["patient"] == ALPHA

        daemon.patch(f"encounters/{between}", same_patient=True)
        whole = daemon.get(f"encounters/{first}?scope=treatment")
        assert whole["turbulence"]["ecg"]["n"] == tachograms(daemon, first) + tachograms(daemon, between)
        daemon.patch(f"encounters/{between}", patient={**ALPHA, "id": "SIM-7"}, same_patient=True)
        assert daemon.get(f"encounters/{first}")["patient"]["id"] == "SIM-7"
        daemon.patch(f"encounters/{between}", same_patient=False)
        alone = daemon.get(f"encounters/{between}?scope=treatment")
        assert (alone["patient"], alone["turbulence"]["ecg"]["n"]) == (None, tachograms(daemon, between))


def test_a_new_encounter_can_be_read_as_soon_as_it_is_shown(tmp_path):
    machine = Machine(tmp_path / "machine")
    with ward(tmp_path, "--speed 10 bed=1 ppg=nonin-7 episode=sensor-off@0+100000",
              environment=machine.environment) as daemon, ThreadPoolExecutor(1) as pool:
        daemon.post("beds/1/discharge")
        events = daemon.events()
        with machine.disk("stalled"):
            daemon.beds.tell("1 normal")
            encounter = events.next(type="bed", state="monitoring")["encounter"]
            asked = pool.submit(daemon.request, "GET", f"encounters/{encounter}")
            events.next(has_rate)
        status, answer = asked.result()
        assert status == 200 or (status == 503 and "has begun" in answer["error"])
        assert daemon.request("GET", f"encounters/{encounter + 1000}")[0] == 404
