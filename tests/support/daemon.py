"""The real daemon in a folder of its own, with its API, its websocket and its database."""

import contextlib
import json
import os
import re
import signal
import socket
import sqlite3
import subprocess
import time
import urllib.error
import urllib.request

import websocket

from support.paths import HRTD

# Long enough for a loaded machine under sanitizers. Only a failing test waits this long.
PATIENCE_S = 60


def wait_until(condition, what="", patience_s=PATIENCE_S):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain: {what or condition.__code__}"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Events:
    """A websocket. `seen` holds every text event that was read so far, `waves` every binary message."""

    def __init__(self, url, **options):
        self.socket = websocket.create_connection(url, timeout=PATIENCE_S, http_no_proxy=["127.0.0.1"], **options)
        self.seen, self.waves, self.position = [], [], 0

    def read(self):
        message = self.socket.recv()
        if isinstance(message, bytes):
            self.waves.append(message)
        else:
            events = json.loads(message)
            self.seen += events if isinstance(events, list) else [events]

    def next(self, condition=None, /, **members):
        """The next event after the last one returned that has these members and meets the condition."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            while self.position < len(self.seen):
                event = self.seen[self.position]
                self.position += 1
                if members.items() <= event.items() and (condition is None or condition(event)):
                    return event
            assert time.monotonic() < deadline, f"no event with {members}; the last were {self.seen[-5:]}"
            self.read()

    def send(self, **wish):
        self.socket.send(json.dumps(wish))


class Daemon:
    """`config` follows the [server] section, whose keys `server` adds to or replaces. The folder's conf.d is read too.
    The port stays the same over restarts. As a context it starts, and at the end checks for a clean stop."""

    def __init__(self, folder, config="", server=None, environment=None):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.config_path = folder, folder / "hrtd.conf"
        self.database, self.log_path = folder / "hrtd.db", folder / "hrtd.log"
        self.server = {"listen": "127.0.0.1:0", "database": "hrtd.db", "auth": "off", **(server or {})}
        self.environment = {**os.environ, **(environment or {})}
        self.config, self.process, self.url, self.sockets = config, None, None, []
        self.configure(config)

    def configure(self, config):
        self.config = config
        keys = "".join(f"{key} = {value}\n" for key, value in self.server.items() if value is not None)
        self.config_path.write_text(f"[server]\n{keys}\n{config}")

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def start(self):
        with self.log_path.open("a") as log:
            earlier = log.tell()
            self.process = subprocess.Popen([HRTD, "run", "-c", self.config_path], stderr=log, env=self.environment)

        def address():
            assert self.process.poll() is None, self.log
            return re.search(rb"is monitoring .* at (\S+:(\d+)/)", self.log_path.read_bytes()[earlier:])

        found = wait_until(address)
        self.url, self.port = found[1].decode(), int(found[2])
        self.server["listen"] = re.sub(r":0$", f":{self.port}", self.server["listen"])
        self.configure(self.config)
        return self

    def end(self, signal_number):
        for events in self.sockets:
            events.socket.shutdown()
        self.process.send_signal(signal_number)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
            self.process, self.sockets = None, []

    def stop(self):
        assert self.end(signal.SIGTERM) == 0, self.log
        assert not re.search("Sanitizer|runtime error|refused a record", self.log), self.log

    def kill(self):
        self.end(signal.SIGKILL)

    def reload(self):
        """Returns whether the config was taken."""
        earlier = len(self.log)
        self.process.send_signal(signal.SIGHUP)
        return not wait_until(lambda: re.search("(not )?reloaded", self.log[earlier:]))[1]

    def __enter__(self):
        return self.start()

    def __exit__(self, failure, *_):
        if self.process and failure:
            print(self.log)
            self.kill()
        elif self.process:
            self.stop()

    def request(self, method, path, body=None, headers=None):
        """The status and the body, parsed if it is JSON. A path without a leading slash is under /api/v1/."""
        url = self.url + (path[1:] if path.startswith("/") else "api/v1/" + path)
        data = None if method in ("GET", "DELETE") else json.dumps({} if body is None else body).encode()
        request = urllib.request.Request(url, data, {"Content-Type": "application/json", **(headers or {})},
                                         method=method)
        try:
            answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=PATIENCE_S)
        except urllib.error.HTTPError as refusal:
            answer = refusal
        with answer:
            text = answer.read().decode()
            return answer.status, json.loads(text) if "json" in answer.headers.get("Content-Type", "") else text

    def ask(self, method, path, body=None):
        status, answer = self.request(method, path, body)
        assert status == 200, answer
        return answer

    def get(self, path):
        return self.ask("GET", path)

    def post(self, path, **body):
        return self.ask("POST", path, body)

    def patch(self, path, **body):
        return self.ask("PATCH", path, body)

    def bed(self, name):
        return next((bed for bed in self.get("beds") if bed["bed"] == name), None)

    def open_alerts(self, **members):
        return [alert for alert in self.get("alerts?open=true") if members.items() <= alert.items()]

    def metric(self, name):
        """Summed over its labels, unless the name has them."""
        values = re.findall(rf"^{re.escape(name)}(?:{{.*}})? (\S+)$", self.get("/metrics"), re.MULTILINE)
        assert values, f"there is no metric {name}"
        return sum(map(float, values))

    def events(self, **options):
        self.sockets.append(Events(self.url.replace("http", "ws", 1) + "ws", **options))
        return self.sockets[-1]

    def sql(self, statement, *parameters):
        with contextlib.closing(sqlite3.connect(self.database, timeout=PATIENCE_S)) as db, db:
            return db.execute(statement, parameters).fetchall()

    def command(self, name, *arguments, **options):
        """Runs another subcommand on this config."""
        return subprocess.run([HRTD, name, "-c", self.config_path, *map(str, arguments)], capture_output=True,
                              text=True, timeout=PATIENCE_S, **options)
