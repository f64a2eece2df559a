"""A daemon with simulated beds."""

import contextlib
import json
import subprocess

from support.daemon import Daemon
from support.paths import HRTD

# Nurses' limits that a resting patient of 72/min breaks, for an alert that comes soon and stays.
LOW_RATE_ALERT = {"brady_bpm": 85}
QUICK_PROFILE = "[profile quick]\nrate_delay_s = 0\n"


class Beds:
    """`hrtd simulate` in a daemon's conf.d. `words` are its options and KEY=VALUE words."""

    def __init__(self, folder, words):
        folder.mkdir(parents=True, exist_ok=True)
        self.process = subprocess.Popen([HRTD, "simulate", "--dir", folder / "conf.d", *words.split()],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert json.loads(self.process.stdout.readline())["type"] == "ready"

    def tell(self, line):
        print(line, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate()


@contextlib.contextmanager
def ward(folder, words, config="", **options):
    """Yields the running daemon, with its simulator as `beds`."""
    with Beds(folder, words) as beds, Daemon(folder, QUICK_PROFILE + config, **options) as daemon:
        daemon.beds = beds
        yield daemon


def raise_alert(daemon, bed):
    """A `brady` alert, on a bed with the profile `quick`."""
    events = daemon.events()
    daemon.post(f"beds/{bed}/limits", limits=LOW_RATE_ALERT)
    return events.next(type="alert", bed=bed, kind="brady", state="raised")


def has_rate(event):
    return event["type"] == "numbers" and (event["hr"] or event["pr"])
