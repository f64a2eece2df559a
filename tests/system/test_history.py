"""The answers to queries, on stored rows whose right answers are known."""

import csv
import io
import json
import sqlite3
from urllib.parse import quote

import numpy as np
import pytest

from support.contract import Client
from support.daemon import Daemon

pytestmark = pytest.mark.sanitized

START = 1_700_000_000.25
ODD_NUMBERS = ["..", "a//b", "/x/export.csv", "-", "50% & more+?#", "'; DROP TABLE encounter; --"]


def tachogram(level_ms):
    intervals = [level_ms] * 5 + [0.6 * level_ms, 1.4 * level_ms] + [level_ms - 20 + 5 * i for i in range(15)]
    return json.dumps({"type": "tachogram", "t": 0, "source": "ecg", "intervals_ms": intervals,
                       "span_ms": 2 * level_ms})


def alert(number):
    return json.dumps({
        "type": "alert", "t": START + number, "id": number, "bed": "old", "encounter": 1, "state": "cleared",
        "kind": "brady", "title": "", "reason": "", "priority": "medium", "class": "physiological", "onset": START,
        "raised": START + number, "cleared": START + number, "acknowledged": None, "escalation": 0, "hidden": False,
        "open": False})


def fill(db):
    people = [("007", "Zoë Łukasz"), ("007", "=Zoë Łukasz-Ørn"), ("007", None), ("8", "Ἀθηνᾶ Ёлкина"),
              (None, "No Number")]
    for i, (number, name) in enumerate(people + [(number, None) for number in ODD_NUMBERS]):
        db.execute("INSERT INTO encounter (id, bed, start, end, patient_id, patient_name, paced)"
                   " VALUES (?, ?, ?, ?, ?, ?, ?)",
                   (i + 1, "old", START + i * 86400, START + i * 86400 + 7200, number, name, i == 2))
    rows = [(s * 1000, 30 if s == 70 else 60 + s // 60) for s in range(660) if not 120 <= s < 180]
    db.executemany("INSERT INTO numbers_filed (encounter, at_ms, hr) VALUES (1, ?, ?)", rows[:-60])
    db.executemany("INSERT INTO numbers_fresh (encounter, at_ms, hr) VALUES (1, ?, ?)", rows[-60:])
    for encounter in (1, 2):  # the second has lost its seconds to retention
        db.execute("INSERT INTO trend (encounter, at_ms, hr, rate_min, rate_max) SELECT ?, at_ms / 60000 * 60000 AS m,"
                   " avg(hr), min(hr), max(hr) FROM numbers_filed GROUP BY m", (encounter,))
    for table, seconds in (("beat_filed", range(50)), ("beat_fresh", range(50, 60))):
        db.executemany(f"INSERT INTO {table} VALUES (1, ?, ?, ?, NULL, 0, NULL)",
                       [(s * 1000 + 200 * ppg, ppg, "N" if s % 10 else "V") for s in seconds for ppg in (0, 1)])
    db.execute("INSERT INTO gap VALUES (1, 'ecg', 120000, 180000, 'noise')")
    results = [(1, 700 + 10 * i) for i in range(21)] + [(2, 800)] * 9 + [(3, 800)] * 5 + [(4, 600)] * 1500
    results += [(4, 900)] * 1500
    db.executemany("INSERT INTO result VALUES (NULL, ?, 'tachogram', 'ecg', ?, ?)",
                   [(encounter, i * 1000, tachogram(ms)) for i, (encounter, ms) in enumerate(results)])
    rhythm = json.dumps({"type": "rhythm", "t": 5, "source": "ppg", "rhythm": "af"})
    db.execute("INSERT INTO result VALUES (NULL, 1, 'rhythm', 'ppg', 1500, ?)", (rhythm,))
    db.execute("INSERT INTO latest VALUES (1, 'rhythm', 'ppg', 1500, ?)", (rhythm,))
    db.executemany("INSERT INTO alert VALUES (?, 1, 'old', 'brady', 'medium', ?, 0, ?, 1, NULL)",
                   [(number, START + number, alert(number)) for number in range(101, 111)])


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    keep_all = "[storage]\nkeep_waves_days = 0\nkeep_details_days = 0\n"
    with Daemon(tmp_path_factory.mktemp("history"), keep_all) as running:
        with sqlite3.connect(running.database, timeout=60) as db:
            fill(db)
        db.close()
        yield running


@pytest.fixture
def client(daemon):
    return Client(daemon)


def test_a_trend_has_means_extremes_and_gaps(client):
    trend = client.get("encounters/1/trend?points=12")
    assert trend["step_s"] == 60 and trend["t"] == [START + 60 * i for i in range(11)]
    assert trend["hr"] == [60, 60.5, None, *range(63, 71)]
    assert trend["rate_min"][:3] == [60, 30, None] and not any(trend["spo2"])
    close = client.get(f"encounters/1/trend?from={START + 68}&to={START + 72}")
    assert (close["step_s"], close["hr"]) == (1, [61, 61, 30, 61, 61])
    assert client.get(f"encounters/2/trend?to={START + 86400 + 100}")["hr"] == [60, 60.5]
    assert client.get("encounters/3/trend")["t"] == client.get(f"encounters/1/trend?to={START - 5}")["t"] == []


def test_a_trend_never_has_more_points_than_asked_and_hides_no_extreme(client):
    for points in (1, 2, 3, 7, 30, 599):
        trend = client.get(f"encounters/1/trend?points={points}&from={START + 59}")
        assert 1 <= len(trend["t"]) <= points
        assert min(filter(None, trend["rate_min"])) == 30 and max(filter(None, trend["rate_max"])) == 70


def test_beats_are_found_from_either_end_across_both_tables(client):
    def seconds(query):
        return [round(beat["t"] - START, 3) for beat in client.get(f"encounters/1/beats?{query}")]

    assert seconds("label=V&source=ecg") == [0, 10, 20, 30, 40, 50]
    assert seconds("label=V&order=newest&limit=3") == [50.2, 50, 40.2]
    assert seconds(f"from={START + 49}&to={START + 50}&label=") == [49, 49.2, 50]


def memory_stored_events_are_dated_from_the_encounters_start(client):
    assert client.get("encounters/1")["rhythm"]["ppg"]["t"] == START + 1.5
    assert [event["t"] for event in client.get("encounters/1/results")] == [START + 1.5]
    assert [(gap["start"], gap["end"]) for gap in client.get(f"encounters/1/gaps?from={START + 150}")] == [
        (START + 120, START + 180)]
    assert client.get(f"encounters/1/gaps?from={START + 181}") == []


def test_the_tachograms_band_is_numpys(client):
    bands = client.get("encounters/1/tachogram")
    intervals = [json.loads(tachogram(700 + 10 * i))["intervals_ms"] for i in range(21)]
    assert bands["ppg"] is None and bands["ecg"]["n"] == 21
    expected = [np.mean(intervals, 0), *np.percentile(intervals, [25, 75], 0)]
    assert np.allclose([bands["ecg"][key] for key in ("mean_ms", "q1_ms", "q3_ms")], expected, atol=0.06)


def test_a_long_series_is_thinned_evenly(client):
    band = client.get("encounters/4/tachogram")["ecg"]
    assert (band["n"], band["mean_ms"][0]) == (1000, 750)


def test_a_patient_pools_unpaced_treatments_under_the_latest_name(client):
    patient = client.get("patients/007")
    assert patient["name"] == "=Zoë Łukasz-Ørn"
    assert [each["encounter"] for each in patient["encounters"]] == [3, 2, 1]
    assert patient["turbulence"]["ecg"]["n"] == 30 and patient["turbulence"]["ecg"]["ts"] == pytest.approx(5)


@pytest.mark.parametrize("words, numbers", [
    ("ZOE", ["007"]), ("orn, lukasz", ["007"]), ("αθηνα елк", ["8"]), ("00 zoe", ["007"]),
    ("zoe αθηνα", []), ("%", ["50% & more+?#"]), ("_", [])])
def test_search(client, words, numbers):
    assert [patient["id"] for patient in client.get(f"patients?q={quote(words)}")] == numbers


def test_encounters_are_found_by_name_and_by_overlap(client):
    assert [each["encounter"] for each in client.get("encounters?q=no+number")] == [5]
    overlapping = client.get(f"encounters?bed=old&from={START + 60}&to={START + 86400}")
    assert [each["encounter"] for each in overlapping] == [2, 1]


def test_any_text_can_be_a_patients_number(client):
    for number in ODD_NUMBERS:
        assert client.get(f"patients/-?name={quote(number, safe='')}")["id"] == number


def test_a_patients_csv_keeps_text_as_text_and_is_audited(client):
    rows = list(csv.DictReader(io.StringIO(client.get("patients/007/export.csv").lstrip("\ufeff"))))
    assert [(row["patient_id"], row["patient_name"], row["paced"]) for row in rows] == [
        ("'007", "Zoë Łukasz", "no"), ("'007", "'=Zoë Łukasz-Ørn", "no"), ("'007", "", "yes")]
    assert rows[0]["start"] == "2023-11-14T22:13:20Z"
    client.ask("PATCH", "encounters/5", {"paced": False})  # confirms all that was queued before it
    assert [(entry["user"], entry["action"]) for entry in client.get("audit?encounter=3")] == [("local", "export")]


def test_alerts_are_filtered_newest_first(client):
    assert [each["id"] for each in client.get("alerts?bed=old&limit=3")] == [110, 109, 108]
    assert [each["id"] for each in client.get(f"alerts?encounter=1&open=false&to={START + 102}")] == [102, 101]
    assert client.get("alerts?open=true&bed=old") == []


@pytest.mark.parametrize("path, status, words", [
    ("alerts?form=1", 400, "no parameter 'form'"), ("alerts?Limit=1", 400, "no parameter 'Limit'"),
    ("alerts?limit=0", 400, "from 1 to 10000"), ("alerts?limit=1&limit=2", 400, "twice"),
    ("alerts?from=1700000000000", 400, "Unix seconds"), ("alerts?from=nan", 400, "Unix seconds"),
    ("alerts?from=2&to=1", 400, "after"), ("patients?q=%FF", 400, "UTF-8"), ("patients/%FF", 400, "UTF-8"),
    ("encounters/1/beats?label=X", 400, "N, V, S, Q"), ("encounters/1/waves", 400, "from and to"),
    ("encounters/1/waves?from=0&to=121", 400, "120 seconds"), ("encounters/99/trend", 404, "no encounter 99"),
    ("encounters/99/waves?from=0&to=1", 404, "no encounter 99"), ("encounters/99/export.csv", 404, "no encounter"),
    ("patients/9", 404, "no patient"), ("patients/9/export.csv", 404, "no patient"), ("nothing", 404, "nothing at"),
    ("beds/1/admit", 405, "only POST")])
def test_a_bad_query_is_told_its_fault(client, path, status, words):
    answer = client.request("GET", path)
    assert answer.status == status and words in answer.body["error"]
