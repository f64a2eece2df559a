"""The real daemon on one core, with many beds on pseudo-terminals. LOAD_BEDS="32 320" chooses the sizes."""

import bisect
import collections
import json
import os
import re
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np

from support.daemon import Daemon, wait_until
from support.listeners import listen
from support.simulator import Simulator
from support.usage import cpu_s, memory_mb, report

WARM_UP_S, MEASURED_S = 20, 90
CLIENTS, BEDS_A_CLIENT = 8, 32
PATIENT = ["profile=icu", "vpb_per_min=2"]
# These beds keep raising alerts. They play in real time, but on the replay clock, so that an alert's time names the
# very sample that decided it; their simulator reports when it wrote each burst.
PROBES = 16
TARGETS = {320: {"cpu": 25, "memory": 128, "p99": 50}, 1000: {"cpu": 100}}


def probe_words():
    words = ["--history", "1", *PATIENT, "trace=yes"]
    for number in range(PROBES):
        starts = np.arange(WARM_UP_S + number * 0.83, WARM_UP_S + MEASURED_S, 15)
        words += [f"bed=probe{number}", *(f"episode=asystole@{start:.2f}+6" for start in starts)]
    return words


class Writes:
    """When each of the probes' samples went down the line."""

    def __init__(self, probes):
        self.reached_s, self.unix_s = collections.defaultdict(list), collections.defaultdict(list)
        self.lines = []
        self.reader = threading.Thread(target=lambda: self.lines.extend(probes.process.stdout))
        self.reader.start()

    def finish(self):
        """Once the simulator has been told to end. Returns its last report."""
        self.reader.join()
        reports = list(map(json.loads, self.lines))
        for write in (write for write in reports if write["type"] == "write"):
            self.reached_s[write["device"]].append(write["t"])
            self.unix_s[write["device"]].append(write["unix"])
        return reports[-1]

    def deciding_s(self, bed, signal_s):
        """A moment is judged once both of the bed's devices have reached it."""
        return max(self.unix_s[device][bisect.bisect_left(self.reached_s[device], signal_s - 1e-4)]
                   for device in (f"ecg-{bed}", f"ppg-{bed}"))


def start_on_its_own_core(daemon):
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, cores[:1])
    try:
        return daemon.start()
    finally:
        os.sched_setaffinity(0, cores)


def connect_clients(daemon):
    names = [bed["bed"] for bed in daemon.get("beds")]
    names.sort(key=lambda name: not name.startswith("probe"))
    clients = [daemon.events(skip_utf8_validation=True) for _ in range(CLIENTS)]
    for number, client in enumerate(clients):
        watched = [names[(number * BEDS_A_CLIENT + k) % len(names)] for k in range(BEDS_A_CLIENT)]
        client.send(beds=watched, waves=watched)
    return clients


def measure(folder, beds):
    with Simulator(folder / "conf.d", "--beds", beds - PROBES, *PATIENT) as ward, \
            Simulator(folder / "probes", *probe_words()) as probes:
        writes, probe_config = Writes(probes), (probes.folder / "devices.conf").read_text()
        daemon = start_on_its_own_core(Daemon(folder, probe_config))
        try:
            clients = connect_clients(daemon)
            listen(clients, WARM_UP_S)
            before_s, dropped_before = cpu_s(daemon.process), ward.status()["dropped"]
            alerts = listen(clients, MEASURED_S)
            figures = {"cpu": 100 * (cpu_s(daemon.process) - before_s) / MEASURED_S,
                       "memory": memory_mb(daemon.process)}
            unsent = ward.status()["dropped"] - dropped_before
            wait_until(lambda: daemon.metric("hrtd_device_up") == 2 * beds)
            figures["lost"] = int(unsent + sum(device["lost_frames"] + device["bad_frames"] + device["reconnects"]
                                               for device in daemon.get("devices")))
            figures["dropped"] = int(daemon.metric("hrtd_store_dropped_total") +
                                     daemon.metric("hrtd_websocket_dropped_waves_total"))
            daemon.stop()
        finally:
            probes.process.terminate()
            if daemon.process:
                daemon.kill()
        writes.finish()
    start_s = float(re.search(r"replay_start = (\S+)", probe_config)[1])
    delays_ms = [1000 * (arrived_s - writes.deciding_s(alert["bed"], alert["t"] - start_s))
                 for client, arrived_s, alert in alerts if client is clients[0] and alert["bed"].startswith("probe")]
    return figures, delays_ms


def main():
    met = []
    for beds in map(int, os.environ.get("LOAD_BEDS", "32 320 1000").split()):
        print(f"load: {beds} beds for {MEASURED_S} s", flush=True)
        with tempfile.TemporaryDirectory(prefix="hrtd-bench-") as folder:
            figures, delays_ms = measure(Path(folder), beds)
        targets = TARGETS.get(beds, {})
        met += [report("bytes and frames lost", figures["lost"], "", 0),
                report("records dropped by the store or a websocket", figures["dropped"], "", 0),
                report("processor", figures["cpu"], "% of a core", targets.get("cpu")),
                report("processor for a second of a bed", figures["cpu"] * 1e4 / beds, "us"),
                report("peak memory", figures["memory"], "MB", targets.get("memory")),
                report(f"deciding byte to websocket, median of {len(delays_ms)}", np.median(delays_ms), "ms"),
                report("the same, 99th percentile", np.percentile(delays_ms, 99), "ms", targets.get("p99"))]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
