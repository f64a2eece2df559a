"""Alerts reach staff through webhooks, whatever the servers do."""

import json
import re
import textwrap
import time
from urllib.parse import parse_qs
from xml.etree import ElementTree

import pytest

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.machine import Machine
from support.pager import Pager, make_certificate
from support.paths import ROOT
from support.ward import active_alert, has_rate, raise_alert, wait_for_state, ward

pytestmark = pytest.mark.sanitized

BEDS = "--speed 5 bed=1 profile=quick unit=ICU ecg=p2 bed=2 profile=quick unit=Dialysis ecg=p2"
AWKWARD = {"id": "SIM-7", "name": "Simulated \"O'Brien\" <&> \\ {{secret}} 李"}
SECRET = "tk_simulated+token/123"


def emergency(daemon, bed="1", episode="asystole"):
    events = daemon.events()
    events.next(has_rate, bed=bed)
    daemon.beds.tell(f"{bed} {episode}")
    return events.next(type="alert", bed=bed, priority="high", state="raised")


def acknowledge(daemon, alert):
    daemon.post(f"alerts/{alert['id']}/acknowledge")


def link_lost(daemon, name):
    return [alert["reason"] for alert in daemon.open_alerts(kind="link-lost") if f"'{name}'" in alert["reason"]]


def all_sent(daemon):
    wait_until(lambda: not daemon.sql("SELECT 1 FROM outbox WHERE message ->> '$.alert.bed' IS NOT NULL"))


def test_the_chain_goes_on_only_while_nobody_answers(tmp_path):
    with Pager() as nurse, Pager() as charge, Pager() as doctor, \
            ward(tmp_path, BEDS, nurse.section("nurse", "unit = icu") + doctor.section("doctor", "after_s = 600")
                 + charge.section("charge", "priority = high\nafter_s = 2")) as daemon:
        daemon.patch(f"encounters/{daemon.bed('1')['encounter']}", patient=AWKWARD)
        medium = raise_alert(daemon, "2")
        before_s = time.monotonic()
        alert = emergency(daemon, episode="asystole+10")
        page = nurse.gets(id=alert["id"])
        assert (page["headline"], page["unit"], page["priority"]) == ("Bed 1: Asystole", "ICU", "high")
        assert page["link"] == f"{daemon.url}#/encounter/{alert['encounter']}/history?t={alert['onset']:.2f}"
        charge.gets(id=alert["id"], state="raised")
        assert time.monotonic() - before_s >= 2
        nurse.gets(id=alert["id"], state="cleared")
        acknowledge(daemon, alert)
        for pager in (nurse, charge):
            pager.gets(id=alert["id"], state="ended")
        assert nurse.states(alert) == ["raised", "cleared", "acknowledged", "ended"]
        assert charge.states(alert)[-2:] == ["acknowledged", "ended"]
        assert not doctor.attempts and not nurse.states(medium) and not charge.states(medium)
        assert not re.search("SIM-7|Simulated|local", str([post.body for post in nurse.attempts]))
        assert not daemon.sql("SELECT 1 FROM outbox WHERE message LIKE '%Simulated%'")


def test_a_silent_alert_pages_nobody_until_it_sounds(tmp_path):
    with Pager() as pager, ward(tmp_path, BEDS, pager.section("nurse")) as daemon:
        daemon.post("beds/1/notices", notices={"brady": "show"})
        silent = raise_alert(daemon, "1")
        pager.gets(id=raise_alert(daemon, "2")["id"])
        assert not pager.states(silent)
        daemon.post("beds/1/notices", notices={"brady": None})
        pager.gets(id=silent["id"], state="raised")
        daemon.post("beds/1/notices", notices={"brady": "show"})
        daemon.post("beds/1/notices", notices={"brady": None})
        wait_until(lambda: pager.states(silent) == ["raised", "raised"])


def test_a_reminder_pages_again(tmp_path):
    profile = "[profile icu]\nremind_high_after_s = 20\n"
    words = "--speed 10 bed=1 profile=icu ecg=p2"
    with Pager() as pager, ward(tmp_path, words, profile + pager.section("n")) as daemon:
        alert = emergency(daemon)
        pager.gets(id=alert["id"])
        acknowledge(daemon, alert)
        wait_until(lambda: pager.states(alert)[:3] == ["raised", "acknowledged", "raised"])
        assert pager.messages(id=alert["id"])[2]["text"].endswith("It still lasts")


def test_a_vt_that_keeps_coming_back_still_reaches_the_end_of_the_chain(tmp_path):
    runs = " ".join(f"episode=vt@{20 + 30 * i}+6" for i in range(24))
    with Pager() as pager, ward(tmp_path, f"--speed 15 bed=1 profile=icu ecg=p2 {runs}",
                                pager.section("charge", "priority = high\nafter_s = 5")) as daemon:
        page = pager.gets(kind="vt", state="raised")
        assert 1 < next(alert["count"] for alert in daemon.get("alerts?kind=vt") if alert["id"] == page["id"]) < 20


def test_an_alert_that_hides_an_unanswered_one_goes_on_with_its_wait(tmp_path):
    def waiting_since(kind):
        return daemon.sql("SELECT message ->> 'waiting_since' FROM outbox"
                          f" WHERE message ->> '$.alert.kind' = '{kind}'")

    with Pager() as pager, ward(tmp_path, BEDS, pager.section("charge", "priority = high\nafter_s = 600")) as daemon:
        emergency(daemon, episode="brady:30")
        first_s = wait_until(lambda: waiting_since("extreme-brady"))[0][0]
        daemon.beds.tell("1 asystole")
        wait_until(lambda: [row[0] for row in waiting_since("asystole")] == [pytest.approx(first_s, abs=0.1)])


def test_slow_down_failing_and_untrusted_servers_hold_up_nobody_and_get_it_once_they_recover(tmp_path):
    trusted, other = make_certificate(tmp_path, "trusted"), make_certificate(tmp_path, "other")
    elsewhere = make_certificate(tmp_path, "elsewhere", "127.0.0.2")
    down, high = Pager(), "priority = high\n"
    with Pager() as slow, Pager() as busy, Pager() as moved, Pager(other) as forged, Pager(other) as unknown, \
            Pager(elsewhere) as misnamed, Pager(trusted) as good:
        slow.answering.clear()
        busy.status, moved.status = 503, 307
        config = (slow.section("slow", high + "timeout_s = 1") + down.section("down", high) + busy.section("busy", high)
                  + moved.section("moved", high) + forged.section("forged", high + f"tls_ca = {trusted[0]}")
                  + unknown.section("unknown", high) + misnamed.section("misnamed", high + f"tls_ca = {elsewhere[0]}")
                  + good.section("good", f"tls_ca = {trusted[0]}"))
        with ward(tmp_path, BEDS, config) as daemon:
            alert = emergency(daemon)
            good.gets(id=alert["id"])
            causes = dict(slow="in time", down="refuses the connection", busy="503", moved="redirects are not followed",
                          forged="certificate", unknown="certificate", misnamed="certificate")
            for name, cause in causes.items():
                assert cause in wait_until(lambda: link_lost(daemon, name), name)[0]
            assert not forged.attempts + unknown.attempts + misnamed.attempts
            assert {post.path for post in moved.attempts} == {"/hook"}
            assert good.gets(kind="link-lost")["bed"] == ""
            assert (daemon.metric("hrtd_webhook_up"), daemon.metric('hrtd_webhook_waiting{webhook="busy"}')) == (1, 1)

            slow.answering.set()
            busy.status = 200
            daemon.configure(daemon.config.replace(f"{high}tls_ca = {trusted[0]}", f"{high}tls_ca = {other[0]}")
                             .replace(moved.section("moved", high), ""))
            assert daemon.reload()
            with down:
                for name, pager in dict(slow=slow, down=down, busy=busy, forged=forged).items():
                    pager.gets(id=alert["id"], state="raised")
                    wait_until(lambda: not link_lost(daemon, name), name)
            assert not link_lost(daemon, "moved") and busy.states(alert) == ["raised"]
            assert 2 < len(busy.attempts) < 12


def test_nobody_is_paged_late_and_a_crash_neither_loses_nor_repeats_a_page(tmp_path):
    down = Pager()
    with Pager() as up, ward(tmp_path, BEDS, down.section("down") + up.section("up")) as daemon:
        answered, waiting = raise_alert(daemon, "1"), raise_alert(daemon, "2")
        acknowledge(daemon, answered)
        wait_until(lambda: daemon.sql("SELECT 1 FROM outbox WHERE sequence = ? AND message ->> 'told' = 'raised'",
                                      waiting["id"]))
        daemon.kill()
        with down:
            daemon.start()
            down.gets(id=waiting["id"], state="raised")
            acknowledge(daemon, waiting)
            for bed in "12":
                daemon.post(f"beds/{bed}/discharge")
            all_sent(daemon)
        assert not down.states(answered)
        assert up.states(waiting) == down.states(waiting) == ["raised", "acknowledged", "ended"]


def test_a_dead_server_is_noticed_before_any_alert_and_its_return_too(tmp_path):
    pager = Pager()
    with Daemon(tmp_path, pager.section("nurse")) as daemon:
        wait_until(lambda: link_lost(daemon, "nurse"))
        with pager:
            wait_until(lambda: not link_lost(daemon, "nurse"))
            daemon.post("webhooks/nurse/test")
        assert [message["kind"] for message in pager.messages()] == ["test"]


def test_a_page_does_not_wait_for_the_disk(tmp_path):
    machine = Machine(tmp_path / "machine")
    with Pager() as pager, ward(tmp_path, BEDS, pager.section("nurse"), environment=machine.environment) as daemon, \
            machine.disk("stalled"):
        pager.gets(id=emergency(daemon)["id"])


def test_values_are_escaped_for_each_type_and_the_secret_is_never_shown(tmp_path):
    (tmp_path / "secret").write_bytes(b"\xef\xbb\xbf" + SECRET.encode() + b"\r\n\r\n")
    (tmp_path / "page.xml").write_text('<page who="{{patient_name}}">\n{{urgency: high=1, medium=2, low=3, none=4}}'
                                       "</page>\n")
    named = "names = yes\nfollow_ups = no\n"
    with Pager() as pager:
        config = (pager.section("json", "names = yes", "/json")
                  + pager.section("xml", named + "content_type = application/xml\nbody_file = page.xml", "/xml")
                  + pager.section("form", named + "content_type = application/x-www-form-urlencoded\n"
                                  "body = who={{patient_name}}&key={{secret}}\nsecret_file = secret\n"
                                  "header-X-Api-Key = {{ secret }}", "/form/{{secret}}?bed={{headline}}"))
        with ward(tmp_path, BEDS, config) as daemon:
            daemon.patch(f"encounters/{daemon.bed('1')['encounter']}", patient=AWKWARD)
            alert = raise_alert(daemon, "1")
            wait_until(lambda: len(pager.accepted) == 3)
            acknowledge(daemon, alert)
            daemon.post("beds/1/discharge")
            all_sent(daemon)
            pager.status = 401
            status, refusal = daemon.request("POST", "webhooks/form/test")
            assert status == 503 and "401" in refusal["error"]
            shown = [daemon.log, daemon.get("webhooks"), daemon.get("audit"), daemon.get("/metrics"), refusal,
                     daemon.command("check", "--show").stdout]
            assert "simulated+token" not in str(shown) and "simulated%2Btoken" not in str(shown)
    form, page, xml = sorted(pager.accepted[:3])
    assert parse_qs(form.body) == {"who": [AWKWARD["name"]], "key": [SECRET]} and form.headers["X-Api-Key"] == SECRET
    assert form.path == "/form/tk_simulated%2Btoken/123?bed=Bed%201%3A%20Low%20heart%20rate"
    assert json.loads(page.body)["patient_name"] == AWKWARD["name"]
    assert ElementTree.fromstring(xml.body).attrib["who"] == AWKWARD["name"] and xml.body.endswith("\n2</page>")
    follow_ups = [json.loads(post.body) for post in pager.accepted[3:]]
    assert [(each["state"], each["by"], each["patient_name"]) for each in follow_ups] == [
        ("acknowledged", "local", ""), ("ended", "", "")]


def test_the_manuals_examples_give_what_their_services_ask_for(tmp_path):
    manual = (ROOT / "docs/webhooks.md").read_text().split("## Services")[1]
    examples = textwrap.dedent("\n".join(line for line in manual.splitlines() if line.startswith("    ")))
    (tmp_path / "secret").write_text(SECRET)
    with Pager() as pager:
        config = re.sub(r"secret_file = .*", "secret_file = secret", examples).replace("https://", f"{pager.url}/")
        with ward(tmp_path, BEDS, config, server={"public_url": "https://monitor.example/hrtd"}) as daemon:
            alert = emergency(daemon)
            wait_until(lambda: len(pager.accepted) == 3)
            acknowledge(daemon, alert)
            wait_until(lambda: len(pager.accepted) == 6)
    pagerduty, gotify, ntfy = (json.loads(post.body) for post in sorted(pager.accepted[:3]))
    assert (ntfy["priority"], ntfy["title"], bool(ntfy["topic"])) == (5, "Bed 1: Asystole", True)
    assert ntfy["click"].startswith("https://monitor.example/hrtd/#/encounter/")
    assert (gotify["priority"], gotify["extras"]["client::notification"]["click"]["url"]) == (10, ntfy["click"])
    assert (pagerduty["routing_key"], pagerduty["event_action"]) == (SECRET, "trigger")
    assert pagerduty["payload"].keys() >= {"summary", "source"} and pagerduty["payload"]["severity"] == "critical"
    answer = json.loads(sorted(pager.accepted[3:6])[0].body)
    assert (answer["event_action"], answer["dedup_key"]) == ("acknowledge", pagerduty["dedup_key"])
    _, gotify_headers, ntfy_headers = (post.headers for post in sorted(pager.accepted[:3]))
    assert (gotify_headers["X-Gotify-Key"], ntfy_headers["Authorization"]) == (SECRET, f"Bearer {SECRET}")


def test_a_central_station_pages_for_its_nodes_beds(tmp_path):
    with Pager() as pager, Broker(tmp_path) as broker, ward(tmp_path / "room", BEDS, broker.section("room")) as node, \
            Daemon(tmp_path / "desk", broker.section("desk", "central") + pager.section("n", "unit = ICU")) as central:
        wait_for_state(central, "room/1", "monitoring")
        raise_alert(node, "2")
        alert = emergency(node)
        pager.gets(bed="room/1", kind="asystole")
        acknowledge(node, alert)
        pager.gets(id=active_alert(central, "asystole")["id"], state="acknowledged")
        central.post("webhooks/n/test")
        assert {message["bed"] for message in pager.messages()} == {"room/1", ""}


@pytest.mark.parametrize("keys, fault", [
    ("", "url must be"),
    ("url = ftp://pager.example", "url must be"),
    ("url = https://pager:hunter2@pager.example/", "cannot have a login"),
    ("URL\npriority = urgent", "low, medium or high"),
    ("URL\nunit = IUC", "did you mean 'ICU'"),
    ('URL\nbody = {"a": "{{titel}}"}', "did you mean 'title'"),
    ('URL\nbody = {"a": {{title}}, "b": "hunter2"}', "is not JSON"),
    ('URL\nbody = {"a": "{{title"', "no }} to close"),
    ('URL\nbody = {"a": {{urgency: high=5, medium=4, low=3}}}', "lacks none=WORD"),
    ("URL\nheader_x_who = {{patient_name}}", "needs names = yes"),
    ("URL\nheader_authorization = {{secret}}", "needs a secret_file"),
    ("URL\nsecret_file = hrtd.conf\nheader_a = {{secret}}", "must have one line"),
    ("URL\nsecret_file = missing", "No such file"),
    ("URL\ncontent_type = text/plain", "needs a body"),
    ("URL\n[webhook NURSE]\nURL", "defined twice"),
])
def test_a_faulty_section_is_refused_with_its_line_and_no_secret(tmp_path, keys, fault):
    keys = keys.replace("URL", "url = https://pager.example/hunter2")
    done = Daemon(tmp_path, f"[bed 1]\nunit = ICU\n[webhook nurse]\n{keys}\n").command("check")
    assert done.returncode == 1 and re.search(rf"hrtd.conf:\d+: .*{re.escape(fault)}", done.stderr), done.stderr
    assert "hunter2" not in done.stderr
