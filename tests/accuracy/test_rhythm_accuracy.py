"""Floors just under the figures for turbulence, AF and the research indices in docs/accuracy.md."""

import numpy as np
import pytest

import rhythm_study
import turbulence_study
from support.figures import out_of_bounds


def test_both_sources_measure_a_simulated_cohort_alike():
    figures = turbulence_study.cohort_agreement(turbulence_study.cohort())
    assert figures["fewest VPBs"] >= 20
    assert figures["to r"] >= 0.98 and figures["ts r"] >= 0.997 and figures["t_sigma r"] >= 0.99, figures
    assert min(figures[f"{index} same side"] for index in ("to", "ts", "t_sigma")) >= 21, figures
    assert figures["same verdict"] >= 20, figures  # the paper's TO and TS each differ in a patient of their own


def test_the_verdict_is_steady_through_real_treatments(score):
    floors = {"holter verdict at the end of 20 VPBs, %": 82, "holter last verdict is the day's, %": 90}
    assert not out_of_bounds(score("holter"), floors, {"holter of them, the verdict changed, %": 4})


def test_oximeter_formats_add_little_to_the_slope():
    for name, figures in turbulence_study.format_bias(2, 900).items():
        assert figures["tachograms"] >= 25, name
        assert figures["interval error, ms"] < 0.8 and abs(figures["TS of 5"]) < 0.1, (name, figures)


def test_simulated_af_is_found_within_a_minute():
    for source, delays_s in rhythm_study.af_delays_s(5).items():
        assert 0 < delays_s.min() and np.median(delays_s, 0).max() <= 50 and delays_s.max() <= 70, (source, delays_s)


@pytest.mark.parametrize(
    "words",
    [
        "episode=bigeminy@60 pulseless=0",
        "episode=bigeminy@60 pulseless=0.5",
        "episode=trigeminy@60",
        "episode=atrial-bigeminy@60",
        "vpb_per_min=15",
        "apb_per_min=15",
        "vpb_per_min=6 apb_per_min=6 hrv=40",
        "hrv=70 heart_rate=58",
        "episode=artefact@60+40 episode=artefact@150+200:0.5",
    ],
)
def test_simulated_ectopy_and_motion_are_not_af(tmp_path, words):
    events = rhythm_study.analyze(rhythm_study.simulate(tmp_path / "patient", 480, 125, *words.split()))
    rhythms = {(e["source"], e["rhythm"]) for e in events if e["type"] == "rhythm" and e["rhythm"] != "unknown"}
    assert rhythms == {("ecg", "sinus"), ("ppg", "sinus")}


def test_beat_lists_follow_the_rules_exactly(score):
    assert score("beats")["beats records that differ"] == 0


def test_the_af_set_that_was_fitted_on_scores_no_worse(score):
    figures = score("af")
    assert figures["af ecg Se"] >= 98.5 and figures["af ecg Sp"] >= 99, figures
    assert figures["af ppg Se"] >= 97.5 and figures["af ppg Sp"] >= 99, figures


def test_mitdbs_rhythm_marks_that_were_fitted_on_score_no_worse(data):
    figures = rhythm_study.mitdb_af()
    assert figures["Se"] >= 93 and figures["Sp"] >= 99, figures


def test_motion_on_real_pulses_is_seldom_af(data):
    assert rhythm_study.motion_as_af(0.6, 1) <= 4


def test_force_interval_separates_af(data):
    figures = rhythm_study.force_interval()
    assert figures["r_pre in AF"] <= -0.15 and figures["r_pre_pre in AF"] >= 0.47, figures
    assert figures["r_pre area"] >= 0.95 and figures["r_pre_pre area"] >= 0.99, figures


def test_two_second_takes_give_ttw_and_no_age(data):
    figures = rhythm_study.age_fit()
    assert figures["people"] >= 100 and figures["r"] <= -0.18 and not figures["gives an age"], figures
