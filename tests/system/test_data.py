"""Retention, backup, restore and erasing."""

import contextlib
import sqlite3
import time

import pytest

from support.daemon import free_port, wait_until
from support.ward import has_rate, ward

DAY_S = 86400
ALPHA = {"id": "SIM-4711", "name": "Simulated Xylophone", "born": "1950-02-28"}


def count(daemon, table, encounter):
    return daemon.sql(f"SELECT count(*) FROM {table} WHERE encounter = ?", encounter)[0][0]


def catch_up(daemon):
    wait_until(lambda: all(bed["numbers"] and bed["numbers"]["t"] > time.time() - 5 for bed in daemon.get("beds")))


@pytest.mark.sanitized
def test_old_waves_go_first_then_details_then_results(tmp_path):
    with ward(tmp_path, "--history 200 --beds 4 vpb_per_min=3") as daemon:
        catch_up(daemon)
        encounters = [daemon.post(f"beds/{bed}/discharge")["encounter"] for bed in "1234"]
        daemon.stop()
        for encounter, days in zip(encounters, (29, 31, 91, 366)):
            age_s = days * DAY_S
            daemon.sql("UPDATE encounter SET start = start - ?, end = end - ? WHERE id = ?", age_s, age_s, encounter)
        daemon.configure("[storage]\nkeep_results_days = 365\n")
        daemon.start()
        wait_until(lambda: not daemon.sql("SELECT 1 FROM encounter WHERE id = ?", encounters[3]))
        kept = [[bool(count(daemon, table, encounter)) for table in ("wave", "beat", "numbers", "trend", "result")]
                for encounter in encounters]
        assert kept == [[1, 1, 1, 1, 1], [0, 1, 1, 1, 1], [0, 0, 0, 1, 1], [0, 0, 0, 0, 0]]
        assert daemon.get(f"encounters/{encounters[2]}")["turbulence"]["ecg"]["n"] > 0


def test_a_size_limit_takes_the_oldest_waves_and_shrinks_the_file(tmp_path):
    with ward(tmp_path, "--history 600 bed=1") as daemon:
        catch_up(daemon)
        daemon.stop()
        daemon.sql("UPDATE wave SET flac = zeroblob(1000000)")
        [(beats, newest)] = daemon.sql("SELECT (SELECT count(*) FROM beat), max(id) FROM wave")
        assert daemon.database.stat().st_size > 110e6
        daemon.configure("[storage]\nmax_size_mb = 100\n")
        daemon.start()
        wait_until(lambda: daemon.sql("PRAGMA page_count")[0][0] * 4096 <= 100e6)
        assert daemon.sql("SELECT count(*) FROM beat")[0][0] >= beats
        assert daemon.sql("SELECT id FROM wave WHERE id IN (1, ?)", newest) == [(newest,)]


@pytest.mark.sanitized
def test_a_backup_taken_while_running_is_restored(tmp_path):
    with ward(tmp_path / "station", "--history 200 bed=1 vpb_per_min=3") as daemon:
        catch_up(daemon)
        encounter = daemon.patch(f"encounters/{daemon.bed('1')['encounter']}", patient=ALPHA)["encounter"]
        start_s = daemon.bed("1")["start"]
        strip = f"encounters/{encounter}/waves?from={start_s + 50}&to={start_s + 60}"
        before = daemon.get(strip)
        backup = daemon.command("backup", tmp_path).stdout.strip()
        assert [(str(file), file.stat().st_mode & 0o777) for file in tmp_path.glob("hrtd-*")] == [(backup, 0o600)]
        assert "exists already" in daemon.command("backup", backup).stderr
        daemon.post("beds/1/discharge")

        assert "Stop it first" in daemon.command("restore", backup).stderr
        daemon.kill()
        assert "no backup" in daemon.command("restore", daemon.config_path).stderr
        assert daemon.command("restore", backup).returncode == 0
        daemon.start()
        assert (daemon.bed("1")["encounter"], daemon.bed("1")["patient"]) == (encounter, ALPHA)
        assert daemon.get(strip) == before and before["ecg"]["segments"] and before["beats"]
    [replaced] = daemon.folder.glob("hrtd.db.replaced-*[0-9]")
    with contextlib.closing(sqlite3.connect(replaced)) as db:
        assert db.execute("SELECT action FROM audit ORDER BY id").fetchall()[-2:] == [("backup",), ("discharge",)]


@pytest.mark.sanitized
def test_erasing_leaves_no_trace_of_one_patient_and_all_of_the_others(tmp_path):
    links = f"[hl7]\nconnect = 127.0.0.1:{free_port()}\ninterval_s = 1\n[mqtt]\nconnect = 127.0.0.1:{free_port()}\n"
    with ward(tmp_path, "--speed 10 --beds 2", links) as daemon:
        other = daemon.post("beds/2/admit", patient={"id": "SIM-2", "name": "Simulated Other"})["encounter"]
        encounter = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
        events = daemon.events()
        events.next(has_rate, encounter=encounter)
        daemon.post(f"encounters/{encounter}/notes", kind="symptom", text="Xylophone feels dizzy")
        wait_until(lambda: daemon.sql("SELECT 1 FROM outbox WHERE lane = 2 AND encounter = ?", encounter))
        erase = ("erase", "--patient", ALPHA["id"])
        assert "bed 1 still has this patient" in daemon.command(*erase, "--yes").stderr
        daemon.post("beds/1/standby")
        follower = events.next(lambda event: event["follows"], type="bed")["encounter"]
        daemon.get(f"patients/{ALPHA['id']}/export.csv")
        assert "have come back" in daemon.command(*erase, "--yes").stderr
        daemon.patch(f"encounters/{follower}", same_patient=False)

        listed = daemon.command(*erase)
        assert listed.returncode == 1 and f"encounter {encounter}, bed 1" in listed.stdout
        assert count(daemon, "beat", encounter)
        assert daemon.command(*erase, "--yes").returncode == 0
        stored = b"".join(file.read_bytes() for file in tmp_path.glob("hrtd.db*"))
        assert b"Xylophone" not in stored and b"SIM-4711" not in stored and b"Simulated Other" in stored
        tables = daemon.sql("SELECT m.name FROM sqlite_schema AS m, pragma_table_info(m.name) AS c "
                            "WHERE c.name = 'encounter' AND m.name <> 'audit'")
        assert {table: count(daemon, table, encounter) for table, in tables} == {table: 0 for table, in tables}
        assert count(daemon, "beat", other) and daemon.get("audit")[0]["action"] == "erase"
        assert "no such patient" in daemon.command(*erase, "--yes").stderr
