"""A daemon with simulated beds."""

import contextlib

from support.daemon import Daemon
from support.simulator import Simulator

# Nurses' limits that a resting patient of 72/min breaks, for an alert that comes soon and stays.
LOW_RATE_ALERT = {"brady_bpm": 85}
QUICK_PROFILE = "[profile quick]\nrate_delay_s = 0\n"


@contextlib.contextmanager
def ward(folder, words, config="", **options):
    """Yields the running daemon, with its simulator as `beds`."""
    with Simulator(folder / "conf.d", *words.split()) as beds, \
            Daemon(folder, QUICK_PROFILE + config, **options) as daemon:
        daemon.beds = beds
        yield daemon


def raise_alert(daemon, bed):
    """A `brady` alert, on a bed with the profile `quick`."""
    events = daemon.events()
    daemon.post(f"beds/{bed}/limits", limits=LOW_RATE_ALERT)
    return events.next(type="alert", bed=bed, kind="brady", state="raised")


def has_rate(event):
    return event["type"] == "numbers" and (event["hr"] or event["pr"])
