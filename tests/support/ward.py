"""A daemon with simulated beds."""

import contextlib

from support.daemon import Daemon, wait_until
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


def wait_for_state(central, bed, state):
    return wait_until(lambda: (found := central.bed(bed)) and found["state"] == state and found, f"{bed} {state}")


def question_of(daemon, method, path, **body):
    """The 409 that asks for a second look."""
    status, answer = daemon.request(method, path, body)
    assert status == 409, answer
    return answer


def active_alert(daemon, kind, **members):
    return wait_until(lambda: daemon.open_alerts(kind=kind, cleared=None, **members), f"{kind} with {members}")[0]
