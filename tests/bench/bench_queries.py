"""The time of each query that a page makes, on a month of a 32-bed unit, while its 32 beds are being monitored."""

import argparse
import http.client
import os
import sqlite3
import statistics
import sys
import tempfile
import time
from pathlib import Path

from support.daemon import PATIENCE_S, wait_until
from support.ward import ward

TARGET_MS = 100
REPEATS = 9
CHAIRS, DAYS = 31, 30
BLOCK_S = 4 * 3600  # a treatment; the long stay is made of the same blocks
BLOCKS_A_DAY, SHIFTS_A_DAY = 6, 3
ALERTS_A_BLOCK = 31  # 186 a day, as on a noisy ICU
STAY = 1  # the encounter that lasts the whole month
PATIENT = "chair-0-shift-0-day-0"

# Each takes `block`, the encounters of these four hours, and the tables of the recorded treatment as `one`.
RESULTS = """
INSERT INTO trend SELECT id, at_ms + from_ms, hr, pr, spo2, pi, vpb_min, transit_ms, rate_min, rate_max, spo2_min
    FROM block CROSS JOIN one.trend;
INSERT INTO result SELECT NULL, b.id, type, source, at_ms + from_ms, event FROM one.result CROSS JOIN block AS b
    WHERE detailed OR type IN ('tachogram', 'rhythm');
REPLACE INTO latest SELECT id, type, source, at_ms + from_ms, event FROM block CROSS JOIN one.latest;
INSERT INTO gap SELECT id, source, start_ms + from_ms, end_ms + from_ms, cause FROM block CROSS JOIN one.gap;
INSERT INTO alert SELECT NULL, b.id, b.bed, kind, priority, t + at_s, 0, event, 1, abs(random() % 120)
    FROM moment CROSS JOIN block AS b CROSS JOIN (SELECT * FROM one.alert LIMIT 1);
INSERT INTO audit SELECT NULL, t + at_s, 'nurse', 'acknowledge', bed, id, '{"alert":1}' FROM moment CROSS JOIN block;
INSERT INTO note SELECT NULL, id, from_ms + at_s * 1000, 'blood-pressure', 'nurse', 120, 80, NULL
    FROM moment CROSS JOIN block WHERE moment.rowid % 4 = 0;
"""
DETAILS = """
DELETE FROM block WHERE NOT detailed;
INSERT INTO beat_filed SELECT id, at_ms + from_ms, ppg, label, pulse, after_gap, transit_ms
    FROM block CROSS JOIN one.beat_filed;
INSERT INTO numbers_filed SELECT id, at_ms + from_ms, hr, pr, spo2, pi, vpb_min, transit_ms, ecg, ppg
    FROM block CROSS JOIN one.numbers_filed;
INSERT INTO wave SELECT NULL, b.id, source, at_ms + from_ms, period_ms, frames, format, flac
    FROM one.wave CROSS JOIN block AS b;
DELETE FROM block;
"""


def record_treatment(folder):
    """Four hours through the real pipeline. Returns the database."""
    episodes = "".join(f" episode=ecg.sensor-off@{at_s}+30" for at_s in range(900, BLOCK_S, 1800))
    with ward(folder, f"--history {BLOCK_S + 900} bed=1 vpb_per_min=2{episodes}") as daemon:
        wait_until(lambda: daemon.sql("SELECT 1 FROM numbers_filed WHERE at_ms > ? LIMIT 1", BLOCK_S * 1000),
                   patience_s=10 * PATIENCE_S)
    for table in ("trend", "result", "beat_filed", "numbers_filed", "wave"):
        daemon.sql(f"DELETE FROM {table} WHERE at_ms NOT BETWEEN 0 AND ?", BLOCK_S * 1000 - 1)
    daemon.sql("DELETE FROM gap WHERE end_ms IS NULL OR end_ms >= ?", BLOCK_S * 1000)
    return daemon.database


def admit(db, bed, start, seconds, number):
    return db.execute("INSERT INTO encounter (bed, start, end, patient_id, patient_name) VALUES (?, ?, ?, ?, ?)",
                      (bed, start, start + seconds, number, f"Símulated Pätient {number}")).lastrowid


def write_month(path, treatment, full):
    db = sqlite3.connect(path, isolation_level=None)
    db.execute("ATTACH ? AS one", (str(treatment),))
    for (sql,) in db.execute("SELECT sql FROM one.sqlite_schema WHERE sql NOT NULL AND name NOT LIKE 'sqlite%'"):
        db.execute(sql)
    for pragma in ("application_id", "user_version"):
        db.execute(f"PRAGMA {pragma} = {db.execute(f'PRAGMA one.{pragma}').fetchone()[0]}")
    for table in ("wave_format", "account_revision", "outbox_lane"):
        db.execute(f"INSERT INTO {table} SELECT * FROM one.{table}")
    db.executescript("PRAGMA main.journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA one.cache_size = -50000;"
                     "CREATE TEMP TABLE block (id, bed, t, from_ms, detailed); CREATE TEMP TABLE moment (at_s)")
    db.executemany("INSERT INTO moment VALUES (?)", [(i * BLOCK_S // ALERTS_A_BLOCK,) for i in range(ALERTS_A_BLOCK)])
    start = int(time.time()) - DAYS * 86400 - 60
    admit(db, "icu", start, DAYS * 86400, "stay")
    for block in range(DAYS * BLOCKS_A_DAY):
        (day, shift), t = divmod(block, BLOCKS_A_DAY), start + block * BLOCK_S
        rows = [(STAY, "icu", t, block * BLOCK_S * 1000, True)]
        for chair in range(CHAIRS if shift < SHIFTS_A_DAY else 0):
            number = f"chair-{chair}-shift-{shift}-day-{day % 2}"
            rows.append((admit(db, str(chair), t, BLOCK_S, number), str(chair), t, 0, full or number == PATIENT))
        db.executemany("INSERT INTO block VALUES (?, ?, ?, ?, ?)", rows)
        db.executescript(f"BEGIN; {RESULTS} {DETAILS} COMMIT")
    db.close()


def queries_of_encounter(daemon, encounter):
    """As web/src asks them."""
    found, path = daemon.get(f"encounters/{encounter}"), f"encounters/{encounter}"
    start, end = found["start"], found["end"]
    middle = (start + end) // 2
    return {
        "summary": path,
        "strip of 40 s": f"{path}/waves?from={middle}&to={middle + 40}",
        "next VPB": f"{path}/beats?label=V&limit=1&from={middle}",
        "previous VPB": f"{path}/beats?label=V&limit=1&order=newest&to={middle}",
        "a tile's trend": f"{path}/trend?from={end - 3600}&to={end}&points=30",
        "trend of 2 h": f"{path}/trend?from={end - 7200}&to={end}&points=300",
        "whole trend": f"{path}/trend?from={start}&to={end}&points=300",
        "tachogram": f"{path}/tachogram",
        "alerts": f"alerts?encounter={encounter}&limit=1000",
        "patient": f"patients/{found['patient']['id']}",
        "CSV": f"{path}/export.csv",
    }


def all_queries(daemon):
    treatment = daemon.get(f"patients/{PATIENT}")["encounters"][7]["encounter"]
    unit = ["beds", "devices", "alerts?limit=1000", "audit?limit=300", "patients", "patients?q=patient+chair-3",
            "encounters?limit=50", "encounters?limit=50&q=nobody", f"patients/{PATIENT}/export.csv",
            "alerts?unit=-&kind=vf&limit=100", "alerts?unit=elsewhere&limit=100",
            *(f"alert-load?unit=-&from={time.time() - days * 86400:.0f}" for days in (1, 30))]
    return ({path: path for path in unit}
            | {f"treatment: {name}": path for name, path in queries_of_encounter(daemon, treatment).items()}
            | {f"30-day stay: {name}": path for name, path in queries_of_encounter(daemon, STAY).items()})


def drop_from_page_cache(path):
    with path.open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def readers_cpu_ms(daemon):
    threads = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) / 1e6
               for thread in threads if (thread / "comm").read_text() == "hrtd-reader\n")


def fetch(connection, path):
    """Milliseconds to the last byte, and the bytes."""
    began = time.perf_counter()
    connection.request("GET", "/api/v1/" + path)
    answer = connection.getresponse()
    body = answer.read()
    assert answer.status == 200 and "Hrtd-Incomplete" not in answer.headers, body
    return (time.perf_counter() - began) * 1000, len(body)


def measure(daemon):
    """Returns the names of the queries that miss the target."""
    connection, slow = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=PATIENCE_S), []
    print(f"{'query':44} {'KB':>6} {'cold ms':>8} {'best':>8} {'median':>8} {'CPU ms':>8}")
    for name, path in all_queries(daemon).items():
        drop_from_page_cache(daemon.database)
        cold_ms, size = fetch(connection, path)
        cpu_ms = -readers_cpu_ms(daemon)
        warm_ms = [fetch(connection, path)[0] for _ in range(REPEATS)]
        cpu_ms += readers_cpu_ms(daemon)
        print(f"{name:44} {size / 1000:6.1f} {cold_ms:8.1f} {min(warm_ms):8.1f} {statistics.median(warm_ms):8.1f}"
              f" {cpu_ms / REPEATS:8.1f}", flush=True)
        if statistics.median(warm_ms) >= TARGET_MS and not path.endswith(".csv"):  # no page waits for a download
            slow.append(name)
    return slow


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true",
                        help="waves, beats and numbers of every treatment, not only of those that are asked for")
    parser.add_argument("--folder", type=Path, help="keep the database here, and use it again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "hrtd.db").exists():
            write_month(folder / "hrtd.db", record_treatment(Path(scratch) / "treatment"), options.full)
        with ward(folder, f"--beds {CHAIRS + 1} vpb_per_min=2", "[storage]\nkeep_waves_days = 0\n") as daemon:
            print(f"{daemon.sql('SELECT count(*) FROM encounter WHERE end')[0][0]} past encounters,"
                  f" {daemon.database.stat().st_size / 1e9:.1f} GB")
            wait_until(lambda: daemon.sql("SELECT count(DISTINCT encounter) FROM beat_fresh") == [(CHAIRS + 1,)])
            slow = measure(daemon)
    sys.exit(f"over {TARGET_MS} ms: {', '.join(slow)}" if slow else 0)


if __name__ == "__main__":
    main()
