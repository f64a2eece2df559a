"""The daemon stores what `hrtd analyze` finds in the same bytes."""

import json
import os
import select
import subprocess
import threading
import tty

import pytest

from support.daemon import Daemon, wait_until
from support.releases import KEEP_ALL

START_S = 1_700_000_040


def play(master, payload):
    while payload and select.select([], [master], [], 60)[1]:
        payload = payload[os.write(master, payload[:1000]):]


def compare(tmp_path, hrtd, analyze, source, protocol, rate, *words):
    capture = tmp_path / "capture.bin"
    rate_words = [f"{source}.rate={rate}"] if rate else []
    subprocess.run([hrtd, "simulate", "-o", capture, f"{source}={protocol}", *rate_words, *words], check=True)
    offline = analyze("--protocol", protocol, *(["--rate", rate] if rate else []), capture)
    master, slave = os.openpty()
    tty.setraw(slave)
    config = f"""{KEEP_ALL}[bed 1]\nprofile = icu\n[device d]\nbed = 1
        port = {os.ttyname(slave)}\nprotocol = {protocol}
        clock = replay\nreplay_start = {START_S}\n{f"rate = {rate}" if rate else ""}\n"""
    with Daemon(tmp_path / "station", config) as daemon:
        threading.Thread(target=play, args=(master, capture.read_bytes()), daemon=True).start()
        wait_until(lambda: daemon.metric("hrtd_device_bytes_total") == capture.stat().st_size)
        wait_until(lambda: daemon.open_alerts(kind="device-lost"))
    os.close(master)
    os.close(slave)

    beats = [event for event in offline if event["type"] == "beat"]
    stored = daemon.sql("SELECT at_ms, source, label, pulse FROM beat ORDER BY at_ms")
    assert [row[1:] for row in stored] == [(beat["source"], beat["label"], beat.get("pulse")) for beat in beats]
    assert [row[0] for row in stored] == pytest.approx([beat["t"] * 1000 for beat in beats], abs=1.01)
    last = [event for event in offline if event["type"] == "turbulence"][-1]
    kept = json.loads(daemon.sql("SELECT event FROM latest WHERE type = 'turbulence'")[0][0])
    assert last["n"] > 0
    for key in ("n", "to", "ts", "tt"):
        assert kept[key] == pytest.approx(last[key])
    alerts = [(event["kind"], event["t"]) for event in offline if event.get("state") == "raised"]
    assert daemon.sql("SELECT kind, raised - ? FROM alert WHERE raised - ? < ? ORDER BY id", START_S, START_S,
                      beats[-1]["t"]) == [alert for alert in alerts if alert[1] < beats[-1]["t"]]
    return daemon, beats


@pytest.mark.sanitized
@pytest.mark.threaded
@pytest.mark.parametrize("source, protocol", [("ecg", "p2"), ("ppg", "nonin-7")])
def test_simulated_patient(tmp_path, hrtd, analyze, source, protocol):
    daemon, beats = compare(tmp_path, hrtd, analyze, source, protocol, None, "--duration", "300", "vpb_per_min=2",
                            "episode=sensor-off@100+20")
    assert len(beats) > 300
    [(start_ms, end_ms)] = daemon.sql("SELECT start_ms, end_ms FROM gap WHERE cause = 'sensor-off'")
    assert (start_ms, end_ms) == pytest.approx((100_000, 120_000), abs=3000)
    [(wave_ms,)] = daemon.sql("SELECT sum(frames * period_ms) FROM wave")
    assert 280_000 <= wave_ms <= 300_100
    assert daemon.sql("SELECT count(*) FROM numbers")[0][0] > 260
    assert daemon.sql("SELECT count(*) FROM trend")[0][0] in (5, 6)


def test_real_ecg(tmp_path, hrtd, analyze, data):
    _, beats = compare(tmp_path, hrtd, analyze, "ecg", "p2", 360, f"record={data}/mitdb/116.hea")
    assert sum(beat["label"] == "V" for beat in beats) > 90


def test_real_ppg(tmp_path, hrtd, analyze, data):
    def tachograms(record):
        return sum(event["type"] == "tachogram" for event in analyze("--use", "ppg", record))

    record = max(sorted(data.glob("ppg-vpb/*.hea")), key=tachograms)
    compare(tmp_path, hrtd, analyze, "ppg", "nonin-7", None, f"record={record}")
