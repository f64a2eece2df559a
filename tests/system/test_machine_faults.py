"""Crashes, a failing disk and a stepping clock."""

import contextlib
import http.client
import random
import sqlite3
import threading
import time

import pytest
import websocket

from support.daemon import Daemon, wait_until
from support.machine import Machine
from support.ward import has_rate, ward


def keep_logging(daemon, encounter, label, confirmed):
    with contextlib.suppress(OSError, http.client.HTTPException):
        for number in range(1000):
            text = f"{label}.{number}"
            if daemon.request("POST", f"encounters/{encounter}/notes", {"kind": "note", "text": text})[0] == 200:
                confirmed.add(text)
            time.sleep(0.02)


def listen_until_the_end(events):
    """Each beat with when it came."""
    heard = []
    with contextlib.suppress(OSError, ValueError, websocket.WebSocketException):
        while True:
            heard.append((events.next(type="beat"), time.monotonic()))
    return heard


@pytest.mark.parametrize("seed", range(4))
def test_twenty_five_kills_at_random_moments(tmp_path, seed):
    chance, confirmed, checked = random.Random(seed), set(), 0
    with ward(tmp_path, "--speed 20 --beds 2") as daemon:
        encounter = daemon.bed("1")["encounter"]
        wait_until(lambda: daemon.sql("SELECT 1 FROM encounter WHERE id = ?", encounter))
        for run in range(25):
            events, killed = daemon.events(), []
            # Confirming an action hurries the commit, so half of the runs do without.
            nurse = threading.Thread(target=keep_logging, args=(daemon, encounter, run, confirmed))
            if run % 2:
                nurse.start()
            killer = threading.Timer(chance.uniform(0, 0.4 if run % 2 else 2),
                                     lambda: (killed.append(time.monotonic()), daemon.process.kill()))
            killer.start()
            heard = listen_until_the_end(events)
            killer.join()
            if run % 2:
                nurse.join()
            daemon.kill()
            daemon.start()

            assert daemon.sql("PRAGMA integrity_check") == [("ok",)]
            assert confirmed <= {text for text, in daemon.sql("SELECT text FROM note")}
            for beat in [beat for beat, came in heard if came < killed[0] - 1][-20:]:
                assert daemon.sql("SELECT 1 FROM beat JOIN encounter ON id = encounter WHERE encounter = ? "
                                  "AND source = ? AND abs(start + at_ms / 1000.0 - ?) < 0.002",
                                  beat["encounter"], beat["source"], beat["t"]), beat
                checked += 1
        assert daemon.bed("1")["encounter"] == encounter
    assert confirmed and checked


@contextlib.contextmanager
def locked(daemon):
    with contextlib.closing(sqlite3.connect(daemon.database, timeout=60)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield


@pytest.mark.parametrize("fault, words", [
    pytest.param("full", "is full", marks=[pytest.mark.sanitized, pytest.mark.threaded]),
    ("read-only", "Read-only file system"),
    ("stalled", "does not answer"),
    ("locked", "another program has locked"),
])
def test_monitoring_outlasts_the_disk(tmp_path, fault, words):
    machine = Machine(tmp_path / "machine")
    with ward(tmp_path, "--speed 3 bed=1 profile=icu", environment=machine.environment) as daemon:
        events = daemon.events()
        events.next(has_rate)
        with locked(daemon) if fault == "locked" else machine.disk(fault):
            began = time.monotonic()
            daemon.beds.tell("1 asystole+15")
            failing = events.next(type="alert", kind="storage-failing", state="raised")
            assert words in failing["reason"] and failing["bed"] is None
            events.position = 0
            asystole = events.next(type="alert", kind="asystole", state="raised")
            assert daemon.open_alerts(id=asystole["id"])
            status, answer = daemon.request("POST", f"alerts/{asystole['id']}/acknowledge")
            assert status == 503 and "taken effect" in answer["error"]
            events.next(type="alert", id=asystole["id"], state="acknowledged")
            events.next(lambda _: time.monotonic() - began > 10, type="beat")
        events.next(type="alert", id=failing["id"], state="cleared")
        daemon.post("beds/1/relearn")
        [(by,)] = daemon.sql("SELECT event ->> '$.acknowledged.by' FROM alert WHERE id = ?", asystole["id"])
        assert by == "local"
        beats = [event for event in events.seen if event["type"] == "beat"]
        assert daemon.sql("SELECT count(*) FROM beat")[0][0] >= len(beats)
        assert daemon.metric("hrtd_store_dropped_total") == 0


def test_a_database_that_is_deleted_while_running_is_noticed(tmp_path):
    with Daemon(tmp_path, "[bed 1]\n") as daemon:
        events = daemon.events()
        daemon.database.rename(tmp_path / "away")
        failing = events.next(type="alert", kind="storage-failing", state="raised")
        assert "moved or deleted" in failing["reason"]
        (tmp_path / "away").rename(daemon.database)
        events.next(type="alert", id=failing["id"], state="cleared")


def overwrite(path, offset, count):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(random.Random(1).randbytes(count))


@pytest.mark.sanitized
@pytest.mark.parametrize("spoil, words", [
    (lambda daemon: overwrite(daemon.database, 0, 100), "backup"),
    (lambda daemon: overwrite(daemon.database, 3 * 4096, 8 * 4096), "is damaged"),
    (lambda daemon: daemon.database.write_bytes(daemon.database.read_bytes()[:10000]), "is damaged"),
    (lambda daemon: daemon.sql("PRAGMA user_version = 999"), "newer hrtd"),
    (lambda daemon: daemon.sql("PRAGMA application_id = 0"), "another program's"),
], ids=["header", "pages", "cut short", "newer", "foreign"])
def test_a_database_that_is_not_fit_is_left_as_it_is(tmp_path, spoil, words):
    with Daemon(tmp_path, "[bed 1]\n") as daemon:
        pass
    spoil(daemon)
    before = daemon.database.read_bytes()
    refused = daemon.command("run")
    assert refused.returncode == 1 and words in refused.stderr and "Sanitizer" not in refused.stderr
    assert daemon.database.read_bytes() == before


@pytest.mark.parametrize("step_s", [3600, -3600])
def test_a_step_of_the_wall_clock_changes_no_interval_and_no_alarm(tmp_path, step_s):
    machine = Machine(tmp_path / "machine")
    config = "[bed 2]\n[device absent]\nbed = 2\nport = absent\nprotocol = p2\n"
    with ward(tmp_path, "bed=1 profile=icu ecg=p2 hrv=0", config, environment=machine.environment) as daemon:
        events = daemon.events()
        events.next(has_rate, bed="1")
        start_s, [lost] = daemon.bed("1")["start"], daemon.open_alerts()
        machine.set_clock(step_s)
        redated = events.next(lambda event: event["start"] != start_s, type="bed", bed="1")
        assert redated["start"] == pytest.approx(start_s + step_s, abs=0.05)
        for _ in range(5):
            beat = events.next(type="beat")
        assert beat["t"] == pytest.approx(time.time() + step_s, abs=30)
        daemon.post("beds/1/relearn")

        [still] = daemon.get("alerts")
        assert (still["id"], still["escalation"]) == (lost["id"], 0)
        assert still["raised"] == pytest.approx(lost["raised"] + step_s, abs=0.05)
        beats = daemon.get(f"encounters/{redated['encounter']}/beats")
        assert {beat["label"] for beat in beats} == {"N"}
        for earlier, later in zip(beats, beats[1:]):
            assert later["t"] - earlier["t"] == pytest.approx(60 / 72, abs=0.05)
        assert daemon.sql("SELECT * FROM gap WHERE encounter = ? AND start_ms > 2000", beat["encounter"]) == []


def test_a_clock_that_went_back_while_stopped_overlaps_nothing(tmp_path):
    machine = Machine(tmp_path / "machine")
    with ward(tmp_path, "bed=1 ecg=p2", environment=machine.environment) as daemon:
        daemon.events().next(has_rate)
        daemon.stop()
        [(last_ms,)] = daemon.sql("SELECT max(at_ms) FROM beat")
        machine.set_clock(-3600)
        beat = daemon.start().events().next(type="beat")
        assert 0 < beat["t"] - daemon.bed("1")["start"] - last_ms / 1000 < 30
        wait_until(lambda: daemon.sql("SELECT 1 FROM beat WHERE at_ms > ?", last_ms))
