"""A central station with real nodes and a real broker. CENTRAL_NODES= chooses how many nodes."""

import contextlib
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.listeners import listen
from support.usage import cpu_s, memory_mb, report
from support.ward import ward

NODES, BEDS_A_NODE = int(os.environ.get("CENTRAL_NODES", 20)), 100
WARM_UP_S, MEASURED_S, DAY_S = 60, 120, 86400
# Oximeters alone, in long bursts, so that one small machine can play every node. Each patient raises an alert a run.
PATIENTS = "--burst 400 ppg=nonin-7 vpb_per_min=2 " + " ".join(
    f"bed={bed} episode=desaturation@{WARM_UP_S + bed * 0.7:.1f}+40:78" for bed in range(BEDS_A_NODE))
STORED = "SELECT count(*) FROM alert WHERE kind LIKE '%spo2%' OR kind LIKE 'desat%'"


def counters(central, broker, nodes):
    return np.array([cpu_s(central.process), cpu_s(broker.process), central.metric("hrtd_store_used_bytes"),
                     sum(node.sql("SELECT total_bytes FROM outbox_lane WHERE lane = 0")[0][0] for node in nodes)])


def main():
    beds = NODES * BEDS_A_NODE
    print(f"central: {beds} beds on {NODES} nodes for {MEASURED_S} s", flush=True)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hrtd-bench-")))
        broker = stack.enter_context(Broker(folder))
        central = stack.enter_context(Daemon(folder / "desk", broker.section("desk", "central")))
        nodes = [stack.enter_context(ward(folder / f"n{number}", f"seed={number * BEDS_A_NODE} {PATIENTS}",
                                          broker.section(f"n{number}"))) for number in range(NODES)]
        wait_until(lambda: central.metric("hrtd_node_up") == NODES)
        at_desk, at_node = (daemon.events(skip_utf8_validation=True) for daemon in (central, nodes[-1]))
        listen([at_desk, at_node], WARM_UP_S - 10)
        before = counters(central, broker, nodes)
        heard = listen([at_desk, at_node], MEASURED_S)
        central_s, broker_s, stored_bytes, log_bytes = (counters(central, broker, nodes) - before) / MEASURED_S
        with contextlib.suppress(AssertionError):
            wait_until(lambda: central.sql(STORED)[0][0] == sum(node.sql(STORED)[0][0] for node in nodes))
        raised = sum(node.sql(STORED)[0][0] for node in nodes)

        left_s = {(f"n{NODES - 1}/{alert['bed']}", alert["kind"], alert["t"]): arrived_s
                  for client, arrived_s, alert in heard if client is at_node}
        delays_ms = [1000 * (arrived_s - left_s[key]) for client, arrived_s, alert in heard
                     if client is at_desk and (key := (alert["bed"], alert["kind"], alert["t"])) in left_s]
        return all([
            report(f"of {raised} alerts, missing or doubled", abs(raised - central.sql(STORED)[0][0]), "", 0),
            report("links lost", central.sql("SELECT count(*) FROM alert WHERE kind = 'link-lost'")[0][0], "", 0),
            report("processor, central station", 100 * central_s, "% of a core", 100),
            report("processor, broker", 100 * broker_s, "% of a core"),
            report("peak memory, central station", memory_mb(central.process), "MB"),
            report(f"node's websocket to the central one, median of {len(delays_ms)}", np.median(delays_ms), "ms"),
            report("the same, 99th percentile", np.percentile(delays_ms, 99), "ms"),
            report("log of a bed's day", log_bytes * DAY_S / beds / 1e6, "MB"),
            report("database for a bed's day", stored_bytes * DAY_S / beds / 1e6, "MB")])


if __name__ == "__main__":
    sys.exit(not main())
