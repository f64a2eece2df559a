"""A machine that boots with the wrong time, and steps when it reaches a time server."""

import time

import pytest

from support.daemon import wait_until
from support.machine import Machine
from support.ward import has_rate, raise_alert, ward

pytestmark = pytest.mark.sanitized

ALPHA = {"id": "SIM-1", "name": "Simulated Alpha", "born": None}
NIGHT_S = 14 * 3600


def beat_times(daemon, encounter):
    return [beat["t"] for beat in daemon.get(f"encounters/{encounter}/beats")]


def treat_and_boot(daemon, machine, stopped_at_s, boots_at_s):
    """Returns the encounter and its beats as they were before the restart, and an alert from after it."""
    encounter = daemon.post("beds/1/admit", patient=ALPHA)["encounter"]
    wait_until(lambda: len(beat_times(daemon, encounter)) > 3)
    after_the_signal_s = beat_times(daemon, encounter)[-1] + 60
    daemon.post(f"encounters/{encounter}/notes", kind="note", text="yesterday", t=after_the_signal_s)
    before = daemon.get(f"encounters/{encounter}")
    daemon.stop()
    before["beats"] = [before["start"] + ms / 1000 for ms, in
                       daemon.sql("SELECT at_ms FROM beat WHERE encounter = ? ORDER BY 1", encounter)]
    assert before["start"] == pytest.approx(time.time() + stopped_at_s, abs=120)
    machine.set_clock(boots_at_s)
    daemon.start().events().next(has_rate)
    daemon.post(f"encounters/{encounter}/notes", kind="note", text="today")
    return before, raise_alert(daemon, "1")


@pytest.mark.parametrize("behind_s", [0, 1800])
def test_todays_patient_does_not_go_on_under_yesterdays_name(tmp_path, behind_s):
    machine = Machine(tmp_path / "machine")
    machine.set_clock(-NIGHT_S)
    with ward(tmp_path, "bed=1 profile=quick ecg=p2", environment=machine.environment) as daemon:
        before, alert = treat_and_boot(daemon, machine, -NIGHT_S, -NIGHT_S - behind_s)
        first, events = before["encounter"], daemon.events()
        machine.set_clock(0)
        bed = events.next(lambda event: event["encounter"] != first, type="bed")
        assert (bed["patient"], bed["follows"]["patient"]) == (None, ALPHA)
        assert bed["start"] == pytest.approx(time.time(), abs=120)
        daemon.post("beds/1/resume-audio")

        yesterday, today = (daemon.get(f"encounters/{encounter}") for encounter in (first, bed["encounter"]))
        assert yesterday["start"] == pytest.approx(before["start"], abs=0.01)
        assert yesterday["end"] < before["start"] + 120
        assert [(note["text"], round(note["t"] - before["notes"][0]["t"], 1)) for note in yesterday["notes"]] == [
            ("yesterday", 0)]
        assert beat_times(daemon, first) == pytest.approx(before["beats"], abs=0.01)
        assert yesterday["totals"]["beats"] <= len(before["beats"])
        [note] = today["notes"]
        beats = beat_times(daemon, today["encounter"])
        assert [note["t"], beats[0]] == pytest.approx([time.time()] * 2, abs=120)
        assert daemon.get(f"encounters/{today['encounter']}/waves?from={beats[0]}&to={beats[0] + 1}")["ecg"]
        todays_alerts = daemon.get(f"alerts?encounter={today['encounter']}")
        [moved] = [found for found in todays_alerts if found["id"] == alert["id"]]
        assert moved["raised"] == pytest.approx(alert["raised"] + NIGHT_S + behind_s, abs=0.01)
        assert "brady" not in [found["kind"] for found in daemon.get(f"alerts?encounter={first}")]
        outage = daemon.events().next(type="outage")
        assert outage["end"] - outage["start"] == pytest.approx(NIGHT_S, abs=120)


def test_after_a_short_stop_the_patient_stays_and_only_the_new_part_moves(tmp_path):
    machine = Machine(tmp_path / "machine")
    machine.set_clock(-300)
    with ward(tmp_path, "bed=1 profile=quick ecg=p2", environment=machine.environment) as daemon:
        before, alert = treat_and_boot(daemon, machine, -300, -300)
        encounter, events = before["encounter"], daemon.events()
        machine.set_clock(0)
        events.next(type="clock-step", into=encounter)
        daemon.post("beds/1/resume-audio")
        after = daemon.get(f"encounters/{encounter}")
        assert (after["start"], after["end"], after["notes"][0]) == (before["start"], None, before["notes"][0])
        assert after["notes"][1]["t"] > after["start"] + 300
        beats = beat_times(daemon, encounter)
        count = len(before["beats"])
        assert beats[:count] == pytest.approx(before["beats"], abs=0.01) and beats[count] > beats[count - 1] + 300
        [gap] = [gap for gap in daemon.get(f"encounters/{encounter}/gaps") if gap["cause"] == "restart"]
        assert gap["end"] - gap["start"] > 300
        assert daemon.open_alerts(id=alert["id"])[0]["raised"] == pytest.approx(alert["raised"] + 300, abs=0.01)


def test_a_replay_from_before_the_machines_boot_is_analysed(tmp_path):
    history_s = time.clock_gettime(time.CLOCK_BOOTTIME) + 86400
    with ward(tmp_path, f"--history {history_s:.0f} bed=1 ecg=p2 episode=af@0") as daemon:
        rhythm = wait_until(lambda: daemon.bed("1")["rhythm"]["ecg"])
        assert rhythm["rhythm"] == "af" and rhythm["t"] < daemon.bed("1")["start"] + 120
        wait_until(lambda: daemon.get(f"encounters/{rhythm['encounter']}/results?type=indices&limit=1"))
        daemon.kill()
