"""Starts a simulated ward with two hours of history, and takes it all away again on Ctrl-C."""

import contextlib
import ctypes
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

HISTORY_S = 7200
SCENARIO = Path(__file__).with_name("ward.scenario")
NAMES = ["Alpha", "Bravo", "Charlie", "Delta", "Echo", "Foxtrot", "Golf", "Hotel"]
PR_SET_PDEATHSIG = 1


def end_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


@contextlib.contextmanager
def running(command: list[str], log: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """In a session of its own, so that Ctrl-C reaches only this script, which stops the parts in order."""
    with log.open("w") as output:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output,
                                   start_new_session=True, preexec_fn=end_with_parent)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def wait_for_line(process: "subprocess.Popen[bytes]", log: Path, pattern: str) -> str:
    while not (found := re.search(pattern, log.read_text())):
        if process.poll() is not None:
            sys.exit(f"The demo could not start:\n{log.read_text()}")
        time.sleep(0.05)
    return found[0]


def usable_port(wanted: int) -> int:
    try:
        socket.create_server(("127.0.0.1", wanted)).close()
    except OSError:
        return 0
    return wanted


def ask(url: str, method: str = "GET", body: object = None) -> Any:
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Content-Type": "application/json"}, method=method)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)


def catch_up(api: str) -> None:
    while True:
        reached_s = min(bed["numbers"]["t"] if bed["numbers"] else 0 for bed in ask(api + "beds"))
        if time.time() - reached_s < 3:
            return
        time.sleep(0.5)


def name_patients(api: str) -> None:
    for number, (bed, name) in enumerate(zip(ask(api + "beds"), NAMES), 1):
        patient = {"id": f"SIM-{number:03}", "name": f"Simulated {name}", "born": f"{1940 + 4 * number}-01-01"}
        ask(f"{api}encounters/{bed['encounter']}", "PATCH", {"patient": patient})


def run(hrtd: str, port: int, folder: Path) -> None:
    config, simulator_log, daemon_log = folder / "hrtd.conf", folder / "simulator.log", folder / "hrtd.log"
    config.write_text(f"[server]\nlisten = 127.0.0.1:{usable_port(port)}\ndatabase = hrtd.db\nauth = off\n")
    simulate = [hrtd, "simulate", "--dir", str(folder / "conf.d"), "--scenario", str(SCENARIO)]
    with running([*simulate, "--history", str(HISTORY_S)], simulator_log) as simulator:
        wait_for_line(simulator, simulator_log, "ready")
        with running([hrtd, "run", "-c", str(config)], daemon_log) as daemon:
            url = wait_for_line(daemon, daemon_log, r"http://\S+/")
            print("Playing two hours of eight simulated patients through the daemon...", flush=True)
            name_patients(url + "api/v1/")
            catch_up(url + "api/v1/")
            print(f"\nThe ward is at {url}\nCtrl-C ends the demo.", flush=True)
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)
            sys.exit(f"The demo has stopped:\n{simulator_log.read_text()}{daemon_log.read_text()}")


def main() -> None:
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), tempfile.TemporaryDirectory(prefix="hrtd-demo-") as folder:
        run(sys.argv[1], int(sys.argv[2]), Path(folder))


if __name__ == "__main__":
    main()
