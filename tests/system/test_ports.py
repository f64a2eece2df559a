"""`hrtd ports`, on pseudo-terminals only: the machine's own ports are never opened."""

import configparser
import fcntl
import os
import select
import subprocess
import tty

import pytest

from support.simulator import Simulator


def ports(hrtd, *arguments):
    return subprocess.run([hrtd, "ports", *arguments], capture_output=True, text=True, timeout=60)


@pytest.mark.sanitized
def test_each_talking_device_is_recognised_and_its_section_is_valid(tmp_path, hrtd):
    devices = ["ppg=nonin-2", "ppg=nonin-7", "ppg=contec-legacy", "ppg=bci", "ppg=masimo-ascii", "ecg=p2", "ecg=text"]
    words = [word for number, device in enumerate(devices) for word in (f"bed={number}", device)]
    with Simulator(tmp_path / "ward", *words, "ecg.rate=500", "ecg.columns=counter,ecg"):
        done = ports(hrtd, tmp_path / "ward")
    assert done.returncode == 0
    config = configparser.ConfigParser(inline_comment_prefixes=";")
    config.read_string(done.stdout)
    found = {os.path.basename(config[name]["port"]): config[name] for name in config.sections()}
    assert {name: section["protocol"] for name, section in found.items()} == {
        f"{device[:3]}-{number}": device[4:] for number, device in enumerate(devices)}
    assert found["ecg-6"]["columns"] == "counter, ecg"
    assert float(found["ecg-6"]["rate"]) == pytest.approx(500, rel=0.15)
    assert "numbers only" in done.stdout

    beds = "".join(f"[bed {section['bed']}]\n" for section in found.values())
    (tmp_path / "hrtd.conf").write_text(f"[server]\nauth = off\ndatabase = hrtd.db\n{beds}{done.stdout}")
    assert subprocess.run([hrtd, "check", "-c", tmp_path / "hrtd.conf"]).returncode == 0


def test_silence_and_garbage_are_told_apart_and_nothing_is_sent(tmp_path, hrtd):
    far_end, near_end = os.openpty()
    tty.setraw(near_end)
    with Simulator(tmp_path / "ward", "ecg=p2", "episode=garbage"):
        silent, garbled = ports(hrtd, os.ttyname(near_end), tmp_path / "ward/ecg-1").stdout.split("\n\n")
    assert "nothing arrives" in silent and "contec-v7" in silent
    assert "bytes arrive but no valid frame" in garbled
    assert not select.select([far_end], [], [], 0)[0]
    os.close(far_end)
    os.close(near_end)


def test_a_port_in_use_or_missing_is_an_error(tmp_path, hrtd):
    with Simulator(tmp_path / "ward", "ecg=p2") as simulator, simulator.open("ecg-1") as line:
        fcntl.flock(line, fcntl.LOCK_EX)
        done = ports(hrtd, tmp_path / "ward/ecg-1", tmp_path / "absent")
        listed = ports(hrtd, "--list", tmp_path / "ward")
    assert done.returncode == 1
    assert "is in use by another program" in done.stdout and "absent is not there" in done.stdout
    assert listed.returncode == 0 and listed.stdout.startswith(f"; {tmp_path}/ward/ecg-1 -> /dev/pts/")
