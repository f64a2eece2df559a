"""Databases that earlier releases stored, and settings that keep old data."""

import contextlib
import sqlite3

from support.daemon import Daemon
from support.paths import ROOT

KEEP_ALL = "[storage]\nkeep_waves_days = 0\nkeep_details_days = 0\n"


def released_database(folder, schema_version, config="", **options):
    """A daemon, not yet started, with the database of tests/schema."""
    daemon = Daemon(folder, KEEP_ALL + "[bed 1]\n" + config, **options)
    with contextlib.closing(sqlite3.connect(daemon.database)) as db:
        db.executescript((ROOT / f"tests/schema/version-{schema_version}.sql").read_text())
    return daemon
