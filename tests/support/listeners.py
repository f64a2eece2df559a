"""Websocket clients that keep up with a large ward, for the benchmarks."""

import json
import select
import time


def listen(clients, duration_s):
    """Reads all that comes for so long. Returns (client, arrival in Unix time, alert) for each alert event."""
    by_socket = {client.socket.sock: client for client in clients}
    heard, end_s = [], time.monotonic() + duration_s
    while time.monotonic() < end_s:
        for readable in select.select(list(by_socket), [], [], 0.1)[0]:
            client = by_socket[readable]
            _, message = client.socket.recv_data()
            if message.startswith(b"[") and b'"type":"alert"' in message:
                heard.append((client, time.time(), message))
    return [(client, arrived_s, event) for client, arrived_s, message in heard for event in json.loads(message)
            if event["type"] == "alert" and event["state"] in ("raised", "cleared")]
