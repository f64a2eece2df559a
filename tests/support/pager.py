"""A real HTTP server on loopback that webhooks post to."""

import contextlib
import json
import ssl
import subprocess
import threading
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support.daemon import free_port, wait_until

Post = namedtuple("Post", "path headers body")


def make_certificate(folder, name, address="127.0.0.1"):
    """Self-signed. Returns the paths of the certificate and of its key."""
    paths = folder / f"{name}.pem", folder / f"{name}.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                    "-days", "2", "-subj", f"/CN={name}", "-addext", f"subjectAltName=IP:{address}",
                    "-out", paths[0], "-keyout", paths[1]], check=True, capture_output=True)
    return paths


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        pager = self.server.pager
        post = Post(self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"])).decode())
        status = pager.status
        pager.attempts.append(post)
        pager.answering.wait()
        if status < 300:
            pager.accepted.append(post)
        with contextlib.suppress(OSError):
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    def log_message(self, *_):
        pass


class Pager:
    """It listens while it is a context. It answers `status`, and keeps each request waiting until `answering`."""

    def __init__(self, certificate=None):
        self.port, self.certificate, self.status = free_port(), certificate, 200
        self.attempts, self.accepted, self.answering = [], [], threading.Event()
        self.answering.set()
        self.url = f"http{'s' if certificate else ''}://127.0.0.1:{self.port}"

    def section(self, name, keys="", path="/hook"):
        return f"[webhook {name}]\nurl = {self.url}{path}\n{keys}\n"

    def __enter__(self):
        self.server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        self.server.pager, self.server.handle_error = self, lambda *_: None
        if self.certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*self.certificate)
            self.server.socket = context.wrap_socket(self.server.socket, True, do_handshake_on_connect=False)
        threading.Thread(target=self.server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.answering.set()
        self.server.shutdown()
        self.server.server_close()

    def messages(self, **members):
        """Those in hrtd's own form that it has accepted."""
        return [each for each in (json.loads(post.body) for post in self.accepted) if members.items() <= each.items()]

    def states(self, alert):
        return [message["state"] for message in self.messages(id=alert["id"])]

    def gets(self, **members):
        return wait_until(lambda: self.messages(**members), f"a message with {members}")[0]
