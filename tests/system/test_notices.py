"""Notices and limits for one patient, the lists of alerts, and the alert load."""

import pytest

from support.broker import Broker
from support.daemon import Daemon, wait_until
from support.hl7_receiver import Receiver, is_alert, value
from support.releases import released_database
from support.ward import active_alert, has_rate, raise_alert, wait_for_state, ward

pytestmark = pytest.mark.sanitized

BEDS = "--speed 10 bed=1 profile=quick unit=ICU ecg=p2 bed=2 profile=quick unit=Dialysis ecg=p2 bed=3 profile=quick"


def notice(daemon, bed, kind):
    return daemon.bed(bed)["notices"][kind]


def refusal(daemon, action, **body):
    status, answer = daemon.request("POST", f"beds/1/{action}", body)
    assert status == 400, answer
    return answer.get("field"), answer["error"]


def test_a_profile_sets_notices_and_how_far_nurses_may_go(tmp_path):
    profile = "[profile own]\nnotice_vpb_rate = Show\nnotice_couplet = sound\nnotice_af_quietest = sound\n"
    with Daemon(tmp_path, profile + "[bed 1]\nprofile = own\n") as daemon:
        assert notice(daemon, "1", "vpb-rate") == dict(value="show", profile="show", quietest="log", turned_down=True)
        assert notice(daemon, "1", "bigeminy") == dict(value="show", profile="show", quietest="log")
        assert refusal(daemon, "notices", notices={"af": "show"}) == (
            "af", "“Atrial fibrillation” must sound. Only the admin can allow less")
        assert "at least be shown" in refusal(daemon, "notices", notices={"couplet": "log", "tachy": "log"})[1]
        assert "turned_down" not in notice(daemon, "1", "couplet")
        for kind in (each["kind"] for each in daemon.get("alert-kinds") if each["always_sounds"]):
            assert "cannot be turned down" in refusal(daemon, "notices", notices={kind: "show"})[1]
        assert "no kind" in refusal(daemon, "notices", notices={"cuplet": "log"})[1]
        assert "sound, show, log" in refusal(daemon, "notices", notices={"couplet": 0})[1]

        daemon.post("beds/1/notices", notices={"couplet": "log"})
        assert notice(daemon, "1", "couplet")["turned_down"]
        daemon.configure(daemon.config.replace("[bed 1]", "notice_couplet_quietest = show\n[bed 1]"))
        assert daemon.reload() and notice(daemon, "1", "couplet")["value"] == "show"


@pytest.mark.parametrize("line, fault", [
    *((f"notice_{kind} = show", "cannot be turned down") for kind in
      ("asystole", "vf", "vt", "pulse_lost", "extreme_brady", "extreme_tachy", "desaturation", "vt_quietest")),
    ("notice_couplet = off", "sound, show or log"),
    ("notice_cuplet = log", "did you mean 'notice_couplet'"),
])
def test_a_faulty_notice_is_refused(tmp_path, line, fault):
    done = Daemon(tmp_path, f"[profile icu]\n{line}\n").command("check")
    assert done.returncode == 1 and fault in done.stderr


def test_notices_and_flags_outlast_a_break_and_a_crash_and_end_with_the_patient(tmp_path):
    with ward(tmp_path, BEDS) as daemon:
        daemon.events().next(has_rate, bed="1")
        first = daemon.post("beds/1/admit", known_af=True, cuff_on_probe_arm=True)["encounter"]
        daemon.post("beds/1/notices", notices={"vpb-rate": "log"})
        events = daemon.events()
        daemon.beds.tell("1 sensor-off")
        events.next(type="alert", bed="1", kind="sensor-off")
        daemon.post("beds/1/standby")
        daemon.beds.tell("1 normal")
        returned = wait_for_state(daemon, "1", "monitoring")
        assert not returned["known_af"] and returned["notices"]["vpb-rate"]["value"] == "sound"
        daemon.patch(f"encounters/{returned['encounter']}", same_patient=True)
        daemon.kill()
        bed = daemon.start().bed("1")
        assert bed["known_af"] and bed["cuff_on_probe_arm"] and bed["notices"]["vpb-rate"]["value"] == "log"
        daemon.post("beds/1/admit")
        bed = daemon.bed("1")
        assert not bed["known_af"] and not bed["cuff_on_probe_arm"] and bed["notices"]["vpb-rate"]["value"] == "sound"
        assert daemon.get(f"encounters/{first}")["notices"] == {"vpb-rate": "log"}
        assert [each["detail"] for each in daemon.get("audit") if each["action"] == "notices"] == [
            {"notices": {"vpb-rate": "log"}}]


def test_a_refused_limit_names_its_field_in_a_nurses_words(tmp_path):
    with Daemon(tmp_path, "[bed 1]\n") as daemon:
        assert refusal(daemon, "limits", limits={"brady_bpm": 35}) == (
            "brady_bpm", "“Extremely low rate” (40) must not be above “Low rate” (35)")
        assert refusal(daemon, "limits", limits={"extreme_brady_bpm": 55})[0] == "extreme_brady_bpm"
        assert refusal(daemon, "limits", limits={"vt_beats": 4.5}) == (
            "vt_beats", "“Ventricular tachycardia from” must be a whole number from 4 to 10")
        assert refusal(daemon, "limits", limits={"tachy_bpm": 120.5})[0] == "tachy_bpm"
        daemon.post("beds/1/limits", limits={"pause_s": 2.75})


def test_earlier_alerts_are_filtered_before_they_are_cut_off(tmp_path):
    with ward(tmp_path, BEDS) as daemon:
        mine, unitless = raise_alert(daemon, "1"), raise_alert(daemon, "3")
        for _ in range(3):
            raise_alert(daemon, "2")
            daemon.post("beds/2/admit")
        daemon.post("beds/1/discharge")
        for _ in ("from memory", "from the disk"):
            def listed(query):
                return [alert["id"] for alert in daemon.get(f"alerts?{query}")]
            assert listed("unit=ICU&open=false&limit=1") == [mine["id"]]
            assert listed("unit=-&kind=brady") == [unitless["id"]]
            assert len(listed("unit=Dialysis&kind=brady")) == 3 and not listed("unit=Dialysis&kind=vt")
            assert not listed(f"unit=ICU&bed=1&from={mine['raised'] + 1}") and not listed("unit=ICU&bed=2")
            daemon.stop()
            daemon.start()


def test_the_alert_load_and_the_metrics_count_alike(tmp_path):
    with ward(tmp_path, BEDS) as daemon:
        daemon.post("beds/2/notices", notices={"brady": "show"})
        loud, silent = raise_alert(daemon, "1"), raise_alert(daemon, "2")
        daemon.events().next(lambda event: event["t"] > loud["raised"] + 20, type="numbers", bed="1")
        daemon.post(f"alerts/{loud['id']}/acknowledge")
        answer_s = active_alert(daemon, "brady", bed="1")["acknowledged"]["t"] - loud["raised"]
        ended = [daemon.get(f"encounters/{daemon.post(f'beds/{bed}/discharge')['encounter']}") for bed in "12"]
        load, icu = daemon.get("alert-load"), daemon.get("alert-load?unit=ICU")
        [brady] = load["by_kind"]
        assert [brady[key] for key in ("kind", "alerts", "sounded", "answered")] == ["brady", 2, 1, 1]
        assert brady["answer_median_s"] == pytest.approx(answer_s, abs=0.3) and answer_s >= 20
        assert [(row["priority"], row["alerts"]) for row in load["by_priority"]] == [("medium", 2)]
        assert {row["bed"]: row["sounded"] for row in load["by_bed"]} == {"1": 1, "2": 0, "3": 0}
        length_s = ended[0]["end"] - ended[0]["start"]
        assert [row["bed"] for row in icu["by_bed"]] == ["1"]
        assert 3600 / icu["all"]["sounded_per_bed_hour"] == pytest.approx(length_s, abs=3)
        assert daemon.get(f"alert-load?from={max(loud['raised'], silent['raised']) + 1}")["all"]["alerts"] == 0

        labels = '_total{kind="brady",priority="medium"}'
        assert [daemon.metric(f"hrtd_alerts{name}{labels}") for name in ("", "_sounded", "_answered")] == [2, 1, 1]
        assert daemon.metric(f"hrtd_alerts_answer_seconds{labels}") == pytest.approx(answer_s, abs=0.3)
        assert daemon.metric('hrtd_bed_alerts_sounded_total{bed="1"}') == 1
        assert daemon.metric('hrtd_bed_monitored_seconds_total{bed="1"}') == pytest.approx(length_s, abs=3)


def test_release_ones_alerts_are_in_the_load(tmp_path):
    with released_database(tmp_path, 3) as daemon:
        [vt] = daemon.get("alerts?kind=vt")
        [row] = [row for row in daemon.get("alert-load")["by_kind"] if row["kind"] == "vt"]
        assert row["sounded"] == 1 and row["bed_hours"] > 0
        assert row["answer_median_s"] == pytest.approx(vt["acknowledged"]["t"] - vt["raised"], abs=0.002)


def test_a_central_station_sets_notices_and_counts_the_load(tmp_path):
    with Broker(tmp_path) as broker, ward(tmp_path / "room", BEDS, broker.section("room")) as node, \
            Daemon(tmp_path / "desk", broker.section("desk", "central")) as central:
        wait_for_state(central, "room/3", "monitoring")
        central.post("beds/room%2F3/notices", notices={"brady": "show"})
        assert central.request("POST", "beds/room%2F3/notices", {"notices": {"vt": "log"}})[1]["field"] == "vt"
        raise_alert(node, "3")
        alert = active_alert(central, "brady", bed="room/3", notice="show")
        assert alert["episode"] == alert["id"] and central.get("alerts?unit=room") == [alert]
        load = wait_until(lambda: central.get("alert-load?unit=room")["by_kind"])
        assert [(row["alerts"], row["sounded"]) for row in load] == [(1, 0)]
        node.stop()
        assert wait_for_state(central, "room/3", "unreachable")["notices"]["brady"]["turned_down"]


def test_hl7_says_that_an_alert_is_silent_and_when_it_sounds(tmp_path):
    with Receiver() as receiver, ward(tmp_path, BEDS, receiver.section("interval_s = 0\n")) as daemon:
        daemon.post("beds/1/notices", notices={"brady": "show"})
        alert = raise_alert(daemon, "1")
        daemon.post("beds/1/notices", notices={"brady": None})
        wait_until(lambda: len(receiver.alert(alert["id"])) >= 2)
        assert [(value(each, "68481"), value(each, "68483")) for each in receiver.alert(alert["id"])[:2]] == [
            ("start", "audio-off"), ("escalate", "enabled")]


def test_hl7_starts_an_alert_when_it_reaches_the_receivers_priority(tmp_path):
    with Receiver() as receiver, ward(tmp_path, "--speed 20 bed=1 profile=quick ppg=nonin-7",
                                      receiver.section("interval_s = 0\npriority = high\n")) as daemon:
        raise_alert(daemon, "1")
        daemon.beds.tell("1 pea")
        alert = active_alert(daemon, "pulse-lost", priority="high")
        assert wait_until(lambda: receiver.phases(alert["id"]))[0] == ("start", "active")
        assert {value(each, "68484") for each in receiver.messages if is_alert(each)} == {"PH"}
