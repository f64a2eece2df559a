"""A bed's whole day through the real daemon, as fast as it goes: memory must stay flat, and the database small."""

import sys
import tempfile
from pathlib import Path

from support.daemon import wait_until
from support.usage import memory_mb, report
from support.ward import ward

HOUR_S, HOURS = 3600, 24
# While it replays, results queue for the disk, so memory varies by the queue's size.
QUEUE_MB = 4
PATIENT = "bed=1 profile=icu vpb_per_min=2 apb_per_min=0.5 " + " ".join(
    f"episode={kind}@{hour * HOUR_S + 600}+{length_s}"
    for hour, (kind, length_s) in enumerate([("vt", 10), ("af", 600), ("artefact", 60), ("sensor-off", 30)] * 6))


def main():
    print(f"day: one bed for {HOURS} simulated hours", flush=True)
    with tempfile.TemporaryDirectory(prefix="hrtd-bench-") as folder:
        with ward(Path(folder), f"--speed max --duration {HOURS * HOUR_S + 60} {PATIENT}") as daemon:
            start_s, resident_mb = daemon.bed("1")["start"], []
            for hour in range(1, HOURS + 1):
                wait_until(lambda: (daemon.bed("1")["numbers"] or {"t": 0})["t"] >= start_s + hour * HOUR_S)
                resident_mb.append(memory_mb(daemon.process, "VmRSS"))
        tables = daemon.sql("SELECT tbl_name, sum(pgsize) / 1e6 FROM dbstat JOIN sqlite_schema USING (name) "
                            "GROUP BY 1 ORDER BY 2 DESC LIMIT 5")
        early_mb, late_mb = max(resident_mb[2:8]), max(resident_mb[-6:])
        met = [report("memory in hours 3 to 8", early_mb, "MB"),
               report("memory in the last six", late_mb, "MB", round(early_mb + QUEUE_MB, 1)),
               report("database", daemon.database.stat().st_size / 1e6, "MB", 50)]
        for table, size_mb in tables:
            report(f"  {table}", size_mb, "MB")
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
