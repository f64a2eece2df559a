"""`hrtd simulate`, playing on pseudo-terminals or writing a file."""

import json
import os
import select
import signal
import subprocess

from support.daemon import PATIENCE_S
from support.paths import HRTD


def simulate(*arguments):
    done = subprocess.run([HRTD, "simulate", *map(str, arguments)], capture_output=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stderr
    return done.stdout


class Simulator:
    """Plays until the context ends. With a daemon's conf.d as the folder, that daemon reads the devices."""

    def __init__(self, folder, *arguments):
        folder.parent.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.process = subprocess.Popen([HRTD, "simulate", "--dir", folder, *map(str, arguments)],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.ready = self.report()

    def report(self):
        return json.loads(self.process.stdout.readline())

    def tell(self, command):
        """Such as "1 vt+12". Returns the answer."""
        print(command, file=self.process.stdin, flush=True)
        return self.report()

    def status(self):
        return self.tell("status")

    def open(self, device):
        return os.fdopen(os.open(self.folder / device, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0)

    def wait(self):
        """For a simulation that ends by itself. Returns its last report."""
        assert self.process.wait(PATIENCE_S) == 0
        return json.loads(self.process.stdout.readlines()[-1])

    def stop(self, signal_number=signal.SIGTERM):
        self.process.send_signal(signal_number)
        return self.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate(timeout=PATIENCE_S)


def read_to_end(line):
    """All that a pseudo-terminal gives until its far end closes."""
    chunks = []
    while select.select([line], [], [], PATIENCE_S)[0]:
        try:
            chunks.append(line.read(65536))
        except OSError:
            break
        if not chunks[-1]:
            break
    return b"".join(chunks)
