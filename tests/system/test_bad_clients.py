"""Clients that trickle, never read, send too much or come in their thousands. Others must not notice."""

import contextlib
import http.client
import json
import random
import resource
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
import websocket

from support.contract import Client, close_frame
from support.daemon import PATIENCE_S, Daemon, wait_until

pytestmark = pytest.mark.sanitized

BEDS = "".join(f"[bed {number}]\nprofile = icu\n" for number in range(1, 101))
MAX_CLIENTS = 64


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path, BEDS, {"max_clients": MAX_CLIENTS}) as running:
        yield running


def connect(daemon, data=b"", small_window=False):
    peer = socket.socket()
    peer.settimeout(PATIENCE_S)
    if small_window:
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
    peer.connect(("127.0.0.1", daemon.port))
    peer.sendall(data)
    return peer


def head(line, *headers):
    return "\r\n".join([f"{line} HTTP/1.1", "Host: localhost", *headers, "", ""]).encode()


def read_answer(peer):
    answer = http.client.HTTPResponse(peer)
    answer.begin()
    return answer.status, answer.read().decode()


def read_to_end(peer):
    data = b""
    try:
        while piece := peer.recv(65536):
            data += piece
    except ConnectionError:
        pass
    return data


def assert_unharmed(daemon, events):
    encounter = daemon.post("beds/1/admit")["encounter"]
    events.next(type="bed", encounter=encounter)


ADMIT = "POST /api/v1/beds/2/admit"


def with_body(body):
    return head(ADMIT, f"Content-Length: {len(body)}") + body


def test_bad_requests_are_refused_in_words(daemon):
    for request, status, words in [
        (with_body(b" " * 2_000_000), 413, "16384 bytes"),
        (head(ADMIT, "Content-Length: 99999999999999999999", "Expect: 100-continue"), 413, "16384 bytes"),
        (head(ADMIT, "Content-Length: -1"), 400, "not a number"),
        (head(ADMIT, "Content-Length: 2", "Content-Length: 3") + b"{} ", 400, "not a number"),
        (head(ADMIT, "Transfer-Encoding: chunked") + b"2\r\n{}\r\n0\r\n\r\n", 411, "Content-Length"),
        (with_body(b"[" * 16000), 400, "deeper than 8"),
        (with_body(b'{"paced": tru'), 400, "not valid JSON"),
        (with_body(b'{"patient": {"name": "\xff"}}'), 400, "not valid JSON"),
        (with_body(b'{"paced": true') + b"}", 400, "not valid JSON"),
        (with_body(b"[]"), 400, "must be an object"),
        (head("PUT /api/v1/beds", "Content-Length: 0"), 405, "only GET"),
        (head("GET /ws"), 426, "websocket"),
    ]:
        answer = read_answer(connect(daemon, request))
        assert answer[0] == status and words in json.loads(answer[1])["error"], request[:80]
    for nonsense in (head("GET /", "Cookie: " + "a" * 9000), head("GET /" + "a" * 9000), bytes(range(256)) * 40):
        assert b" 200 " not in read_to_end(connect(daemon, nonsense))
    assert read_to_end(connect(daemon, head("GET /ws", "Connection: Upgrade", "Upgrade: TLS/1.0")))[9:12] == b"403"
    assert daemon.sql("SELECT * FROM audit WHERE action = 'admit'") == []


def test_unusual_but_fair_requests_are_served(daemon):
    assert read_answer(connect(daemon, head(ADMIT)))[0] == 200
    assert read_answer(connect(daemon, with_body(b"\xef\xbb\xbf{}")))[0] == 200
    assert b'"ok"' in read_to_end(connect(daemon, b"GET /healthz HTTP/1.0\r\n\r\n"))
    h2c = head("GET /healthz", "Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABk")
    assert read_answer(connect(daemon, h2c))[0] == 200
    assert read_to_end(connect(daemon, head("HEAD /", "Connection: close"))).endswith(b"\r\n\r\n")
    waiting = connect(daemon, head(ADMIT, "Content-Length: 2", "Expect: 100-continue"))
    assert waiting.recv(100).startswith(b"HTTP/1.1 100")
    waiting.sendall(b"{}")
    assert read_answer(waiting)[0] == 200


# What a confused client or a faulty proxy might send, in any order.
PIECES = [
    head("GET /api/v1/encounters?q=a%20b&limit=5"), head("GET /healthz"), head("HEAD /"), b"\r\n",
    head("GET /ws", "Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Version: 13",
         "Sec-WebSocket-Key: " + "A" * 22 + "=="),
    with_body(b"{}"), with_body(b""), with_body(b" " * 20000), head(ADMIT), head("GET /", "Content-Length: 1") + b" ",
    head("DELETE /api/v1/session", "Content-Length: 0"), head(ADMIT, "Transfer-Encoding: chunked") + b"0\r\n\r\n",
]
FRAMES = [websocket.ABNF(1, opcode=opcode, mask=1, data=data).format()
          for opcode, data in ((1, b'{"beds": ["1"]}'), (0, b"{}"), (8, b"\x03\xe8"), (9, b"ping"), (10, b""))]


def test_pipelined_requests_are_answered_or_closed_and_never_hold_the_loop(daemon):
    reads, last = [head("GET /api/v1/encounters"), head("GET /healthz")], head("GET /healthz", "Connection: close")
    assert read_to_end(connect(daemon, b"".join(reads * 2) + last)).count(b"HTTP/1.1 200") == 5
    events = daemon.events()
    for first in PIECES:
        peers = [connect(daemon, first + second + last) for second in PIECES]
        assert_unharmed(daemon, events)
        for peer in peers:
            peer.close()
    wait_until(lambda: daemon.metric("hrtd_http_connections") + daemon.metric("hrtd_websockets") == 2)


def send_muddle(peer, chance):
    for _ in range(chance.randint(1, 4)):
        piece = bytearray(chance.choice(PIECES + FRAMES))
        for _ in range(chance.choice((0, 0, 1, 3))):
            at = chance.randrange(min(len(piece), 200))
            piece[at : at + chance.randrange(3)] = bytes([chance.choice(b" \r\n:%?&/=0\0\xff")])
        cut = chance.randrange(len(piece))
        peer.sendall(piece[:cut])
        peer.sendall(piece[cut:])
    if chance.random() < 0.3:
        peer.shutdown(socket.SHUT_WR)


def test_damaged_and_muddled_requests_harm_nobody(daemon):
    chance, events = random.Random(1), daemon.events()
    for _ in range(15):
        peers = [connect(daemon) for _ in range(30)]
        for peer in peers:
            with contextlib.suppress(OSError):
                send_muddle(peer, chance)
        assert_unharmed(daemon, events)
        for peer in peers:
            peer.close()
    wait_until(lambda: daemon.metric("hrtd_http_connections") + daemon.metric("hrtd_websockets") == 2)


def test_clients_that_leave_before_their_answer(daemon):
    admit = with_body(b"{}")
    for request in (admit, admit[:-1], head("GET /api/v1/alerts"), head("GET /api/v1/encounters")):
        for _ in range(10):
            connect(daemon, request).close()
    wait_until(lambda: daemon.metric("hrtd_http_connections") == 1)


def test_clients_that_trickle_or_never_read_are_timed_out(daemon):
    events = daemon.events()
    silent, slow_head = connect(daemon), connect(daemon, b"GET / HTTP/1.1\r\nX-Slow: ")
    slow_body = connect(daemon, head(ADMIT, "Content-Length: 16000"))
    deaf = daemon.events(sockopt=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)])
    for _ in range(10):  # openings, to fill the kernel's buffers
        deaf.send(beds=None)
        assert_unharmed(daemon, events)

    def trickle():
        for peer in (slow_head, slow_body):
            try:
                peer.send(b" ")
            except ConnectionError:
                pass
        events.read()
        return daemon.metric("hrtd_http_timed_out_total") == 3 and daemon.metric("hrtd_websocket_overruns_total") == 1

    wait_until(trickle)
    assert read_to_end(silent) == read_to_end(slow_head) == b""
    assert read_answer(slow_body)[0] == 408
    read_to_end(deaf.socket.sock)
    assert daemon.metric("hrtd_websocket_dropped_events_total") > 0 and daemon.metric("hrtd_websockets") == 1
    assert_unharmed(daemon, events)


def test_a_large_answer_that_is_never_read_is_given_up(daemon):
    daemon.sql("INSERT INTO audit (t, user, action) VALUES (1, hex(zeroblob(2000000)), 'test')")
    deaf = [connect(daemon, head("GET /api/v1/audit"), small_window=True) for _ in range(12)]
    wait_until(lambda: daemon.metric("hrtd_http_evicted_total") == 4, "32 MB hold eight of them")
    wait_until(lambda: daemon.metric("hrtd_http_timed_out_total") == 8)
    assert all(len(read_to_end(peer)) < 4_000_000 for peer in deaf)
    assert len(daemon.get("audit?to=2")[0]["user"]) == 4_000_000


def test_a_thousand_connections_shut_nobody_out(daemon):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    events = daemon.events()
    crowd = [connect(daemon, b"GET /" if i % 2 else b"") for i in range(1000)]
    assert_unharmed(daemon, events)
    assert_unharmed(daemon, daemon.events())
    wait_until(lambda: daemon.metric("hrtd_http_connections") <= MAX_CLIENTS)
    assert daemon.metric("hrtd_http_evicted_total") + daemon.metric("hrtd_http_timed_out_total") >= 1000 - MAX_CLIENTS
    for peer in crowd:
        peer.close()
    wait_until(lambda: daemon.metric("hrtd_http_connections") == 1)


def test_websockets_beyond_the_limit_are_told_so(tmp_path):
    with Daemon(tmp_path, server={"max_clients": 8, "auth": "on"}) as daemon:
        daemon.command("user", "add", "wall", "--role", "display", "--no-password")
        for _ in range(4):
            token = {"Authorization": "Bearer " + daemon.command("user", "token", "wall").stdout.strip()}
            daemon.events(header=token), daemon.events(header=token)
            with pytest.raises(websocket.WebSocketBadStatusException, match="503"):
                daemon.events(header=token)
        assert "all the websockets" in Client(daemon, token).request("GET", "/ws").body["error"]
        daemon.sockets.pop().socket.close()
        wait_until(lambda: daemon.metric("hrtd_websockets") == 7)
        daemon.events(header=token).next(type="tick")


def test_bad_messages_close_the_websocket_with_the_reason(daemon):
    for messages, code, words in [
        (["{"], 1008, "not valid JSON"), (['{"beds": "1"}'], 1008, "list"), (['{"bed": []}'], 1008, "only beds and"),
        ([json.dumps({"waves": ["1"] * 257})], 1008, "256"), (["[" * 200_000], 1008, "deeper"),
        ([" " * ((256 << 10) + 1)], 1009, "262144"), ([b"{}"], 1003, "text"), (["{}"] * 1000, 1008, "too many"),
    ]:
        events = daemon.events()
        events.next(type="tick")
        frames = [websocket.ABNF.create_frame(each, 2 if isinstance(each, bytes) else 1).format() for each in messages]
        events.socket.sock.sendall(b"".join(frames))
        closed = close_frame(events)
        assert closed[0] == code and words in closed[1]


def test_a_pages_burst_passes_and_a_tight_loop_is_slowed_but_can_still_act(daemon):
    trend = f"encounters/{daemon.post('beds/1/admit')['encounter']}/trend?points=30"
    with ThreadPoolExecutor(48) as pool:
        assert len(list(pool.map(daemon.get, [trend] * 48))) == 48
    peers, statuses = [connect(daemon) for _ in range(32)], []
    while 429 not in statuses:
        assert len(statuses) < 100_000
        for peer in peers:
            peer.sendall(head("GET /api/v1/session"))
        statuses += [int(peer.recv(4096)[9:12]) for peer in peers]
    assert statuses.index(429) > 900
    assert daemon.post("beds/1/discharge")
