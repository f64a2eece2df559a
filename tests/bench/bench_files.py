"""What reading costs: memory and CPU time for an hour and for a day in each format, and a large config."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from support.paths import HRTD
from support.recordings import DUMP

RATE_HZ = 250
# The allocator and the C library's buffers vary by about this much from run to run.
MOST_GROWTH_KB = 512
# Two leads: a QRS of 80 ms each second on a slow wave. Format 212 holds 12 bits.
MINUTE = np.repeat((100 * np.sin(np.arange(60 * RATE_HZ) / 80)).astype(int), 2).reshape(-1, 2)
MINUTE += np.maximum(0, 300 - 30 * abs(np.arange(60 * RATE_HZ) % RATE_HZ - RATE_HZ // 2))[:, None]


def repeat(path, head, minute, minutes):
    with path.open("wb") as out:
        out.write(head)
        for _ in range(minutes):
            out.write(minute)
    return path


def wfdb(folder, minutes):
    first, second = (MINUTE & 0xFFF).T
    packed = np.c_[first & 255, first >> 8 | second >> 8 << 4, second & 255].astype(np.uint8)
    repeat(folder / "r.dat", b"", packed.tobytes(), minutes)
    (folder / "r.hea").write_text(f"r 2 {RATE_HZ}\n" + "".join(f"r.dat 212 200 12 0 0 0 0 {n}\n" for n in ("II", "V1")))
    return folder / "r.hea"


def edf(folder, minutes):
    head = f"{0:<168}01.01.2410.00.00{768:<52}{minutes:<8}{60:<8}{2:<4}{'II':16}{'V1':176}"
    head += "".join(f"{value:<8}" * 2 for value in ("mV", -10, 10, -2000, 2000)) + " " * 160
    head += f"{len(MINUTE):<8}" * 2 + " " * 64
    return repeat(folder / "r.edf", head.encode(), MINUTE.T.astype("<i2").tobytes(), minutes)


def csv(folder, minutes):
    rows = "".join(f"@:{i / RATE_HZ:06.3f},{a / 200},{b / 200}\n" for i, (a, b) in enumerate(MINUTE))
    with (folder / "r.csv").open("w") as out:
        out.write("time,II (mV),V1 (mV)\n")
        for minute in range(minutes):
            out.write(rows.replace("@", f"{minute // 60}:{minute % 60:02}"))
    return folder / "r.csv"


def measure(*command):
    """Peak kilobytes, CPU seconds and the output."""
    done = subprocess.run(["time", "-f", "%M %U %S", *command], capture_output=True, text=True, check=True)
    peak_kb, user_s, system_s = done.stderr.split()[-3:]
    return int(peak_kb), float(user_s) + float(system_s), done.stdout


def compare_lengths(name, write, *command):
    peaks = []
    for hours in (1, 24):
        with tempfile.TemporaryDirectory() as folder:
            peak_kb, cpu_s, output = measure(*command, write(Path(folder), hours * 60))
        assert command[0] != DUMP or f"frames {hours * 3600 * RATE_HZ}" in output
        print(f"{name:14} {hours:2} h  {peak_kb / 1024:5.1f} MB  {cpu_s:6.2f} s of CPU", flush=True)
        peaks.append(peak_kb)
    assert peaks[1] <= peaks[0] + MOST_GROWTH_KB, f"{name}: memory grows with the file's length"


def large_config():
    device = "[device {1}{0}]\nbed = {0}\nport = /dev/serial/by-id/{1}{0}\nprotocol = {1}\n"
    bed = "[bed {0}]\n" + device.format("{0}", "p2") + "rate = 250\n" + device.format("{0}", "bci")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hrtd.conf"
        path.write_text("".join(map(bed.format, range(1000))))
        _, cpu_s, _ = measure(HRTD, "check", "-q", "-c", path)
    print(f"check of 1,000 beds and 2,000 devices: {cpu_s:.2f} s of CPU")


if __name__ == "__main__":
    for writer in (wfdb, edf, csv):
        compare_lengths(f"read {writer.__name__}", writer, DUMP, "-q")
    compare_lengths("analyze wfdb", wfdb, HRTD, "analyze")
    large_config()
