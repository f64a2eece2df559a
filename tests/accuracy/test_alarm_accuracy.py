"""Floors just under the alarm figures in docs/accuracy.md. tests/unit holds those on simulated patients."""

from pathlib import Path

import numpy as np
import pytest

import alarm_study
from support.figures import out_of_bounds


def test_the_alarms_that_the_rules_were_written_on_score_no_worse(score):
    figures = score("alarms")
    assert figures["alarms true alarms raised, %"] >= 97
    assert figures["alarms Challenge score"] >= 91.5
    assert figures["alarms false alarms with any high alert, %"] <= 13


def test_the_vt_and_vf_that_the_rules_were_written_on_score_no_worse(score):
    floors = {f"lethal {rhythm} told within 10 s, %": 100 for rhythm in ("VF", "VT")}
    floors |= {f"lethal lasting {rhythm} with an active alert, %": 99 for rhythm in ("VF", "VT")}
    ceilings = {"lethal lasting VT called VF, %": 41, "lethal false VF or asystole alerts an hour": 0}
    assert not out_of_bounds(score("lethal"), floors, ceilings)


def test_real_patients_sound_few_alerts(score):
    ceilings = {"quiet ectopic oximeter, an hour": 0.7, "quiet ICU bed, an hour": 2.45, "quiet Holter, an hour": 2.7}
    assert not out_of_bounds(score("quiet"), {}, ceilings | {"quiet high alerts without a sound": 0})


def test_patients_without_a_grave_rhythm_get_under_one_high_alert_in_four_hours(data):
    studies = alarm_study.quiet_patients()
    (found, hours), (long_found, long_hours) = studies["af set without AF"], studies["long record, PPG"]
    assert len(found + long_found) < (hours + long_hours) / 4, found + long_found


def test_an_arrest_spliced_into_a_real_recording_is_never_missed(data):
    assert (alarm_study.spliced_arrests(["af"], True, True, "asystole") <= 10).all()
    assert (alarm_study.spliced_arrests(["af"], False, True, "pulse-lost") <= 50).all()


def test_a_flat_ecg_beside_a_real_pulse_is_seldom_an_asystole(data: Path) -> None:
    assert np.isfinite(alarm_study.spliced_arrests(["af", "ppg-vpb"], True, False, "asystole")).sum() <= 8


def test_a_saturated_ecg_beside_a_moving_finger_is_no_asystole(data: Path) -> None:
    alerts, _ = alarm_study.analyze(data / "af/mimic_perform_af_011.hea")
    assert "af" in {alert["kind"] for alert in alerts}
    assert "asystole" not in {alert["kind"] for alert in alerts}


def test_an_ecg_that_is_flat_for_long_beside_a_pulse_makes_no_pause(data):
    alerts, _ = alarm_study.analyze(data / "paired/mimic484_900.hea")
    assert {alert["kind"] for alert in alerts} == {"poor-signal"}


@pytest.mark.parametrize(
    "capture, wanted, allowed",
    [
        ("nsr", set(), set()),
        ("asys", {"asystole"}, set()),
        ("vf", {"vf"}, {"vt", "extreme-tachy", "vpb-run", "vpb-rate"}),
        ("sinus-pvc", {"vpb-rate"}, {"couplet", "bigeminy", "trigeminy"}),
        ("afib", {"af", "extreme-tachy", "tachy"}, set()),  # at 165 a minute
    ],
)
def test_olimex_captures(data, capture, wanted, allowed):
    alerts, _ = alarm_study.analyze("--protocol", "p2", "--rate", "125", data / f"captures/p2_olimex_{capture}.bin")
    assert {alert["kind"] for alert in alerts} - allowed == wanted
    for alert in alerts:
        if alert["kind"] in wanted & {"asystole", "vf"}:
            assert alert["raised"] < 10 and alert["cleared"] is None
