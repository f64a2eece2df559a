"""Writes version-N.sql, a small database of simulated patients as text, and version-N.json, what must be found in it.

Run it once for each new schema, before that is released:

    HRTD=build/hrtd PYTHONPATH=tests python3 tests/schema/record.py
"""

import contextlib
import hashlib
import json
import sqlite3
import tempfile
from pathlib import Path

from support.daemon import Daemon, free_port, wait_until
from support.ward import has_rate, ward

PATIENT = {"id": "SIM-1", "name": "Simulated Ålpha", "born": "1950-02-28"}
SIGN_IN = {"user": "night-shift", "password": "simulated password"}
TOKEN = "hrtd_" + 64 * "0"  # so that nobody takes it for a real one
SIGNAL = "--speed 20 bed=1 profile=icu vpb_per_min=2 episode=vt@100+10 episode=ppg.sensor-off@125+8"


def treat(folder):
    """Returns the ended encounter."""
    links = f"[hl7]\nconnect = 127.0.0.1:{free_port()}\n[mqtt]\nconnect = 127.0.0.1:{free_port()}\nname = room\n"
    with ward(folder, SIGNAL, links) as daemon:
        events = daemon.events()
        encounter = events.next(has_rate)["encounter"]
        daemon.patch(f"encounters/{encounter}", patient=PATIENT)
        daemon.post("beds/1/limits", limits={"tachy_bpm": 130})
        daemon.post(f"encounters/{encounter}/notes", kind="blood-pressure", systolic=110, diastolic=70)
        daemon.post(f"alerts/{events.next(type='alert', kind='vt')['id']}/acknowledge")
        events.next(lambda event: event["end"] and event["cause"] == "sensor-off", type="gap")
        events.next(type="totals")
        daemon.beds.tell("1 sensor-off")
        events.next(type="numbers", ppg="off")
        daemon.post("beds/1/discharge")
        wait_until(lambda: daemon.get(f"encounters/{encounter}")["end"])
        return daemon.get(f"encounters/{encounter}")


def as_text(database):
    with contextlib.closing(sqlite3.connect(database)) as db:
        pragmas = {name: db.execute(f"PRAGMA {name}").fetchone()[0]
                   for name in ("auto_vacuum", "application_id", "user_version")}
        lines = [f"PRAGMA {name} = {value};" for name, value in pragmas.items()] + list(db.iterdump())
    return pragmas["user_version"], "\n".join(lines) + "\n"


def expectations(daemon, encounter):
    here, start_s = f"encounters/{encounter['encounter']}", encounter["start"]
    paths = ["encounters?patient=SIM-1", "patients", "patients/SIM-1", f"alerts?encounter={encounter['encounter']}",
             f"audit?encounter={encounter['encounter']}", here, f"{here}/waves?from={start_s + 59}&to={start_s + 61}",
             *(f"{here}/{part}" for part in ("trend", "beats", "gaps", "results", "tachogram"))]
    counts = [f"SELECT count(*) FROM {table} WHERE encounter = {encounter['encounter']}"
              for table in ("beat", "numbers", "trend", "result", "latest", "gap", "alert", "note", "outbox")]
    queries = [*counts, "SELECT source, sum(frames), sum(length(flac)) FROM wave GROUP BY 1 ORDER BY 1"]
    with daemon:
        answers = {path: daemon.request("GET", path, headers={"Authorization": "Bearer " + TOKEN}) for path in paths}
    assert all(status == 200 and answer for status, answer in answers.values())
    return {"token": TOKEN, "sign_in": SIGN_IN, "answers": {path: answer for path, (_, answer) in answers.items()},
            "rows": {query: daemon.sql(query) for query in queries}}


def main():
    with tempfile.TemporaryDirectory() as name:
        encounter = treat(Path(name))
        (Path(name) / "conf.d/devices.conf").unlink(missing_ok=True)
        daemon = Daemon(Path(name), "[bed 1]\n", server={"auth": "on"})
        daemon.command("user", "add", SIGN_IN["user"], "--role", "admin", input=SIGN_IN["password"], check=True)
        daemon.command("user", "token", SIGN_IN["user"], check=True)
        daemon.sql("UPDATE token SET digest = ?", hashlib.blake2b(TOKEN.encode(), digest_size=32).hexdigest())
        version, text = as_text(daemon.database)
        expected = expectations(daemon, encounter)
    Path(__file__).with_name(f"version-{version}.sql").write_text(text)
    Path(__file__).with_name(f"version-{version}.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main()
