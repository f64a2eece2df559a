"""Accounts, sessions, roles, other sites' pages and TLS, against the real daemon."""

import contextlib
import os
import pty
import shutil
import sqlite3
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import websocket

from support.contract import Client, close_frame, operations
from support.daemon import Daemon, Events, wait_until
from support.paths import HRTD

PASSWORD = "correct horse"
ROLES = ["none", "display", "nurse", "admin"]
BED = "[bed 1]\nprofile = icu\n[device 1]\nbed = 1\nport = /dev/hrtd-absent\nprotocol = p2\n"


def user(daemon, *arguments, password=PASSWORD):
    done = daemon.command("user", *arguments, input=password + "\n")
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture(scope="module")
def accounts(tmp_path_factory):
    """A database with an account named after each role."""
    daemon = Daemon(tmp_path_factory.mktemp("accounts"))
    for role in ROLES[1:]:
        user(daemon, "add", role, "--role", role)
    return daemon.database


@pytest.fixture
def prepare(tmp_path, accounts):
    shutil.copy(accounts, tmp_path)
    return lambda **server: Daemon(tmp_path, BED, {"auth": "on", **server})


@pytest.fixture
def daemon(prepare):
    with prepare() as running:
        yield running


def sign_in(client, name, password=PASSWORD, headers=None):
    return client.request("POST", "session", {"user": name, "password": password}, headers)


def signed_in(daemon, name, **options):
    client = Client(daemon, **options)
    assert sign_in(client, name).status == 200
    return client


def watch(daemon, client):
    events = daemon.events(header=client.headers)
    events.next(type="tick")
    return events


def websocket_refusal(daemon, **options):
    with pytest.raises(websocket.WebSocketBadStatusException) as refusal:
        daemon.events(**options)
    return refusal.value.status_code


@pytest.mark.sanitized
def test_every_route_needs_exactly_its_documented_role(daemon):
    for rank, role in enumerate(ROLES):
        client = signed_in(daemon, role) if rank else Client(daemon)
        for method, path, description in operations():
            if method != "DELETE":
                status = client.request(method, path.format(id=999, name="nobody")).status
                if rank >= ROLES.index(description["x-role"]):
                    assert status not in (401, 403), (role, path)
                else:
                    assert status == (403 if rank else 401), (role, path)
    assert websocket_refusal(daemon) == 401


def test_a_stranger_learns_nothing_and_a_display_only_the_present(daemon):
    nurse, display, stranger = signed_in(daemon, "nurse"), signed_in(daemon, "display"), Client(daemon)
    encounter = nurse.post("beds/1/admit", patient={"id": "MRN-4711", "name": "Simulated Person"})["encounter"]
    public = str([stranger.get(path) for path in ("/", "/healthz", "/metrics")]) + daemon.log
    assert "MRN-4711" not in public and "Simulated Person" not in public
    assert display.get(f"encounters/{encounter}")["patient"]["id"] == "MRN-4711"
    nurse.post("beds/1/discharge")
    assert display.status(f"encounters/{encounter}") == display.status(f"encounters/{encounter}/trend") == 403


@pytest.mark.sanitized
@pytest.mark.threaded
def test_sessions_outlast_a_restart_and_sign_outs_do_too(daemon):
    staying, leaving = signed_in(daemon, " Nurse "), signed_in(daemon, "nurse")
    events, old_cookie = watch(daemon, leaving), dict(leaving.headers)
    assert leaving.ask("DELETE", "session") == {"stored": True}
    assert close_frame(events)[0] == 4401
    daemon.kill()
    daemon.start()
    assert Client(daemon, staying.headers).get("session")["user"] == "nurse"
    assert Client(daemon, old_cookie).status("session") == 401
    stored = b"".join(path.read_bytes() for path in daemon.folder.glob("hrtd.db*"))
    assert staying.headers["Cookie"].split("=")[1].encode() not in stored and PASSWORD.encode() not in stored


def test_a_nurses_session_ends_and_a_displays_does_not(daemon):
    nurse, display = signed_in(daemon, "nurse"), signed_in(daemon, "display")
    assert nurse.get("session")["expires"] and display.get("session")["expires"] is None
    daemon.stop()
    daemon.sql("UPDATE session SET signed_in = signed_in - 12 * 3600")
    daemon.start()
    assert Client(daemon, nurse.headers).status("beds") == 401
    renewal = Client(daemon, display.headers).request("GET", "session").headers["Set-Cookie"]
    assert {"HttpOnly", "SameSite=Strict", "Max-Age=34560000"} <= set(renewal.split("; "))


@pytest.mark.parametrize("change", ["password nurse", "role nurse admin", "sign-out nurse", "remove nurse"])
def test_a_change_to_an_account_ends_its_sessions_and_websockets(daemon, change):
    nurse, bystander = signed_in(daemon, "nurse"), signed_in(daemon, "display")
    events = watch(daemon, nurse)
    user(daemon, *change.split(), password="another password")
    assert nurse.status("beds") == 401 and close_frame(events)[0] == 4401
    assert bystander.status("beds") == 200


@pytest.mark.threaded
def test_a_token_works_at_once_until_it_is_revoked(daemon):
    user(daemon, "add", "Pager Ω", "--role", "nurse", "--no-password")
    program = Client(daemon, {"Authorization": "Bearer " + user(daemon, "token", "pager ω", "--label", "for tests")})
    events = daemon.events(header=program.headers, suppress_origin=True)
    program.request("POST", "beds/1/admit", b'{"by": "admin", "action": "discharge", "bed": "2"}')
    assert daemon.sql("SELECT user, action, bed FROM audit WHERE bed IS NOT NULL")[-1] == ("Pager Ω", "admit", "1")
    assert sign_in(Client(daemon), "Pager Ω", "").status == 401
    assert "for tests" in user(daemon, "tokens") and "Pager Ω" in user(daemon, "list")
    user(daemon, "revoke", "1")
    assert program.status("beds") == 401 and close_frame(events)[0] == 4401


@pytest.mark.sanitized
def test_guesses_are_throttled_and_audited_without_shutting_the_owner_out(prepare):
    with prepare(behind_proxy="yes") as daemon:
        def guess(_):
            return sign_in(Client(daemon), "nurse", "a wrong guess", {"X-Forwarded-For": "192.0.2.1"})

        with ThreadPoolExecutor(12) as pool:
            answers = list(pool.map(guess, range(12)))
        assert sorted(answer.status for answer in answers) == [401] * 5 + [429] * 7
        late = sign_in(Client(daemon), "nurse", headers={"X-Forwarded-For": "192.0.2.9, 192.0.2.1"})
        assert late.status == 429 and 0 < int(late.headers["Retry-After"]) <= 30
        unknown = sign_in(Client(daemon), "a mistyped password")
        assert unknown.body == next(answer.body for answer in answers if answer.status == 401)
        owner = signed_in(daemon, "nurse", headers={"X-Forwarded-For": "192.0.2.2"})
        owner.ask("DELETE", "session")
        assert daemon.sql("SELECT user, action, detail ->> 'address' FROM audit WHERE action LIKE 'sign-%'") == [
            *[("nurse", "sign-in-failed", "192.0.2.1")] * 5, ("(unknown)", "sign-in-failed", "127.0.0.1"),
            ("nurse", "sign-in", "192.0.2.2"), ("nurse", "sign-out", "192.0.2.2")]


def test_many_screens_sign_in_together_from_one_address(daemon):
    with ThreadPoolExecutor(8) as pool:
        assert len({client.headers["Cookie"] for client in pool.map(signed_in, [daemon] * 8, ["display"] * 8)}) == 8


@pytest.mark.threaded
def test_staff_sign_in_and_see_alerts_while_the_database_is_locked(daemon):
    with contextlib.closing(sqlite3.connect(daemon.database, timeout=60, isolation_level=None)) as other_program:
        other_program.execute("BEGIN IMMEDIATE")
        signed_in(daemon, "admin")
        wait_until(lambda: Client(daemon).get("/healthz")["status"] == "degraded")
        nurse = signed_in(daemon, "nurse")
        watch(daemon, nurse).socket.close()
        wait_until(lambda: "storage-failing" in [alert["kind"] for alert in nurse.get("alerts")])
    wait_until(lambda: daemon.sql("SELECT count(*) FROM session") == [(2,)])


def test_other_sites_are_refused_also_without_accounts(tmp_path):
    with Daemon(tmp_path, BED, {"hosts": "ward.example"}) as daemon:
        client, own = Client(daemon), f"127.0.0.1:{daemon.port}"
        for origin in ("http://other.example", "http://127.0.0.1:1", "null"):
            assert client.request("POST", "beds/1/admit", headers={"Origin": origin}).status == 403
            assert websocket_refusal(daemon, header={"Origin": origin}, suppress_origin=True) == 403
        rebound = {"Host": "other.example", "Origin": "http://other.example"}
        assert "hosts" in client.request("GET", "beds", headers=rebound).body["error"]
        assert websocket_refusal(daemon, host="other.example", origin="http://other.example") == 403
        assert daemon.sql("SELECT * FROM audit WHERE action = 'admit'") == []
        for host in (own, "localhost:1", "ward.example"):
            headers = {"Host": host, "Origin": f"http://{host}"}
            assert client.request("POST", "beds/1/admit", headers=headers).status == 200
        assert client.request("GET", "/metrics", headers={"Host": "other.example"}).status == 200


def test_answers_carry_the_security_headers_and_only_the_page_is_cached(daemon):
    client = Client(daemon)
    page, refusal = client.request("GET", "/"), client.request("GET", "beds")
    for headers in (page.headers, refusal.headers):
        policy = headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert headers["X-Content-Type-Options"] == "nosniff"
    assert refusal.headers["Cache-Control"] == "no-store"
    assert client.request("GET", "/", headers={"If-None-Match": page.headers["ETag"]}).status == 304


def test_without_accounts_it_says_how_to_make_one_and_stays_on_loopback(tmp_path):
    exposed = Daemon(tmp_path, server={"auth": "on", "behind_proxy": "yes"})
    for command in ("check", "run"):
        done = exposed.command(command)
        assert done.returncode == 1 and "hrtd user add" in done.stderr
    with Daemon(tmp_path, server={"auth": "on"}) as daemon:
        refusal = Client(daemon).request("GET", "session").body
        assert not refusal["has_accounts"] and "hrtd user add" in refusal["error"] and "hrtd user add" in daemon.log
        user(daemon, "add", "first", "--role", "admin", password="\ufeff" + PASSWORD + "\r")
        signed_in(daemon, "first")


def make_certificate(folder):
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=hrtd "
                   "-addext subjectAltName=IP:127.0.0.1,DNS:icu.example -keyout key.pem -out cert.pem".split(),
                   cwd=folder, check=True, capture_output=True)
    return ssl.create_default_context(cafile=folder / "cert.pem")


@pytest.mark.sanitized
def test_tls_with_a_certificate_renewed_while_running(prepare, tmp_path):
    trust = make_certificate(tmp_path)
    with prepare(tls_certificate="cert.pem", tls_key="key.pem") as daemon:
        nurse = Client(daemon, tls=trust)
        headers = sign_in(nurse, "nurse").headers
        assert headers["Set-Cookie"].startswith("__Host-") and headers["Set-Cookie"].endswith("; Secure")
        assert headers["Strict-Transport-Security"]
        assert len(nurse.request("GET", "/app.js", headers={"Host": "icu.example"}).body) > 10000
        events = Events(f"wss://127.0.0.1:{daemon.port}/ws", sslopt={"context": trust}, header=nurse.headers,
                        origin=f"https://127.0.0.1:{daemon.port}")
        with pytest.raises(Exception):
            Client(daemon).get("/healthz")

        renewed = make_certificate(tmp_path)
        assert daemon.reload()
        assert Client(daemon, tls=renewed).get("/healthz")
        (tmp_path / "key.pem").write_text("not a key")
        daemon.reload()
        assert "key.pem" in daemon.log and Client(daemon, tls=renewed).get("/healthz")
        encounter = nurse.post("beds/1/admit")["encounter"]
        events.next(type="bed", encounter=encounter)
    for command in ("check", "run"):
        done = daemon.command(command)
        assert done.returncode == 1 and "key.pem" in done.stderr


@pytest.mark.parametrize("arguments, password, words", [
    ("add late --role nurse", "short\n", "at least 8"), ("add late --role nurse", "", "no password"),
    ("add NURSE --role nurse", "", "already"), ("add late", "", "--role must be"), ("token", "", "takes NAME"),
    ("remove late", "", "no account 'late'"), ("role nurse king", "", "display, nurse or admin"),
    ("revoke 7", "", "no token 7"), ("promote", "", "no action"), ("add local --role admin", "", "kept")])
def test_hrtd_user_names_the_fault(prepare, arguments, password, words):
    done = prepare().command("user", *arguments.split(), input=password)
    assert done.returncode != 0 and words in done.stderr


def test_at_a_terminal_the_password_is_asked_twice_and_not_shown(prepare):
    daemon, (person, terminal) = prepare(), pty.openpty()
    command = [HRTD, "user", "-c", daemon.config_path, "password", "nurse"]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as process:
        shown = b""
        for prompt, typed in ((b"nurse: ", b"first attempt\n"), (b"again: ", b"second attempt\n"), (b"differ", b"")):
            while prompt not in shown:
                shown += os.read(person, 1024)
            os.write(person, typed)
    assert process.returncode == 1 and b"attempt" not in shown
