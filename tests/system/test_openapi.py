"""docs/openapi.yaml against the real daemon, with a simulated patient."""

import re
import struct
import time

import jsonschema
import numpy as np
import pytest

from support.contract import Client, operations, resolve, specification, validate
from support.daemon import wait_until
from support.pager import Pager
from support.paths import ROOT
from support.ward import ward as simulated_ward


def test_the_routes_their_roles_and_parameters_are_those_of_the_source():
    table = (ROOT / "daemon/api/routes.c").read_text()
    rows = re.findall(r'^    \{METHOD_(\w+), (API )?"(.*?)", ROLE_(\w+),\s+(?:NULL|"(.*?)")', table, re.MULTILINE)
    assert len(rows) == table.count("\n    {METHOD_")
    built = {(method, ("/api/v1/" if api else "") + path, role.lower(), frozenset(parameters.split()))
             for method, api, path, role, parameters in rows}
    documented = {
        (method, path, description["x-role"],
         frozenset(each["name"] for each in map(resolve, description.get("parameters", [])) if each["in"] == "query"))
        for method, path, description in operations()}
    assert built == documented


def test_the_schemas_are_sound_and_can_refuse():
    for schema in specification()["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)
    for health in ({"status": "ok"}, {"status": "ok", "storing": True, "undocumented": 1}):
        with pytest.raises(jsonschema.ValidationError):
            validate(health, "Health")


def test_api_md_lists_every_route():
    manual = (ROOT / "docs/api.md").read_text()
    for _, path, _ in operations():
        name = path.removeprefix("/api/v1/").replace("beds/{name}", "beds/BED").replace("hooks/{name}", "hooks/NAME")
        assert re.search(rf"[` ]{re.sub('{.*}', 'ID', name)}[`?]", manual), path


@pytest.fixture
def ward(tmp_path):
    scenario = "bed=1 profile=icu vpb_per_min=3 episode=ecg.sensor-off@100+20 episode=vt@200+12 bed=spare ppg=bci"
    with Pager() as pager, simulated_ward(tmp_path, f"--history 600 {scenario}", pager.section("pager")) as daemon:
        yield daemon


def assert_beats_stand_on_their_r_waves(strip):
    segments = strip["ecg"]["segments"]
    t = np.concatenate([each["t"] + each["period_s"] * np.arange(len(each["samples"][0])) for each in segments])
    lead = np.concatenate([np.array(each["samples"][0], float) for each in segments])
    beats = [beat["t"] for beat in strip["beats"] if (beat["source"], beat["label"]) == ("ecg", "N")]
    assert len(beats) > 10
    for beat in beats[1:-1]:
        near = abs(t - beat) < 0.3
        assert t[near][np.nanargmax(lead[near])] == pytest.approx(beat, abs=0.02)


def read_everything(client, encounter):
    path = f"encounters/{encounter}"
    detail = wait_until(lambda: (found := client.request("GET", path).body).get("agreement") and found["indices"]["ppg"]
                        and found["totals"] and found["totals"]["monitored_s"] > 500 and found)
    strip = client.get(f"{path}/waves?from={detail['start'] + 110}&to={detail['start'] + 140}")
    assert strip["ecg"] and strip["ppg"] and strip["beats"] and strip["gaps"]
    assert_beats_stand_on_their_r_waves(strip)
    assert detail["indices"]["ppg"]["ttw_ms"] and detail["indices"]["ecg"]["plot"]["nn_ms"]
    assert any(client.get(f"{path}/trend?points=30")["hr"])
    assert client.get(f"{path}/tachogram")["ppg"]
    for more in ("beats?label=V", "beats?limit=50", "gaps", "results", "results?type=tachogram", "export.csv"):
        assert client.get(f"{path}/{more}")
    for other in ("/healthz", "/metrics", "session", "beds", "limits", "devices", "alerts", "encounters",
                  "alert-kinds", "alert-load", "webhooks"):
        assert client.get(other)


@pytest.mark.sanitized
@pytest.mark.threaded
def test_every_operation_answers_as_documented(ward):
    client, events = Client(ward), ward.events()
    Client.succeeded.clear()
    encounter = events.next(lambda bed: bed["encounter"], type="bed", bed="1")["encounter"]
    # Left unread during the flood of the history, the websocket would be closed for falling behind.
    events.next(lambda numbers: numbers["t"] > time.time() - 5, type="numbers", bed="1")
    read_everything(client, encounter)

    events.send(waves=["1"])
    wait_until(lambda: events.read() or events.waves)
    version, _, channels, name_size, frames = struct.unpack_from("<BBBBI", events.waves[0])
    assert (version, events.waves[0][24 + 4 * frames * channels:][:name_size]) == (1, b"1")

    client.ask("PATCH", f"encounters/{encounter}", {"patient": {"id": "7/1", "name": "Sim One", "born": "1950-01-31"}})
    client.post(f"encounters/{encounter}/notes", kind="blood-pressure", systolic=120, diastolic=80)
    client.post("beds/1/limits", limits={"brady_bpm": 45})
    client.post("beds/1/notices", notices={"vpb-rate": "log"})
    client.post("webhooks/pager/test")
    client.post(f"alerts/{ward.open_alerts(kind='vt')[0]['id']}/acknowledge")
    client.post("beds/1/pause-audio", encounter=encounter)
    assert client.get("beds")[0]
    client.post("beds/1/resume-audio")
    client.post("beds/1/relearn")
    assert client.get(f"encounters/{encounter}")["notes"]
    assert client.get("patients?q=sim")
    assert client.get("patients/7%2F1")["turbulence"]["ecg"]
    assert client.get("patients/7%2F1/export.csv")
    client.post("beds/1/move", to="spare", confirm=True)
    client.post("beds/spare/standby")
    client.post("beds/1/admit", patient={"name": "Sim Two"}, paced=True)
    assert client.request("POST", "beds/1/discharge", {"encounter": encounter}).status == 409
    assert client.request("POST", "beds/nowhere/discharge").status == 404
    client.post("beds/1/discharge")
    assert {entry["action"] for entry in client.get("audit") if entry["user"] == "local"} == {
        "export", "identify", "note", "limits", "acknowledge", "pause-audio", "resume-audio", "relearn", "move",
        "standby", "admit", "discharge", "notices", "test-webhook"}
    client.post("session", user="anyone", password="anything")
    client.ask("DELETE", "session")
    assert Client.succeeded | {("GET", "/ws")} == {(method, path) for method, path, _ in operations()}

    events.next(lambda event: event["end"] and event["paced"], type="encounter")
    # The first and the last of each kind; validating thousands of beats would tell no more.
    for order in (events.seen, reversed(events.seen)):
        for event in {(event["type"], event.get("source"), event.get("state")): event for event in order}.values():
            validate(event, "Event")
