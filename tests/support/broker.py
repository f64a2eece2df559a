"""Debian's Mosquitto on loopback, without persistence."""

import getpass
import shutil
import socket
import subprocess

from support.daemon import free_port, wait_until

MOSQUITTO = shutil.which("mosquitto") or "/usr/sbin/mosquitto"


class Broker:
    def __init__(self, folder, settings="allow_anonymous true\n"):
        folder.mkdir(parents=True, exist_ok=True)
        self.port, self.config = free_port(), folder / "mosquitto.conf"
        self.config.write_text(f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{settings}")

    def section(self, name, role="node", keys=""):
        return f"[mqtt]\nconnect = 127.0.0.1:{self.port}\nrole = {role}\nname = {name}\n{keys}"

    def start(self):
        self.process = subprocess.Popen([MOSQUITTO, "-c", self.config], stderr=subprocess.DEVNULL)

        def listens():
            assert self.process.poll() is None, "mosquitto did not start"
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.port)) == 0

        wait_until(listens)
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
