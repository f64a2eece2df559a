"""Floors just under the PPG's figures in docs/accuracy.md, for the models as shipped.

Those were fitted on the real recordings, so these tests show only that nothing broke. `make cross-validate-ppg` gives
the accuracy.
"""

import numpy as np
import pytest
from scipy import signal

import ppg_filters
import ppg_study
from support.figures import out_of_bounds


@pytest.mark.parametrize(
    "scenario, least_found, most_false",
    [
        ("lone VPBs", 98, 0.03),
        ("bigeminy", 98, 0.03),
        ("trigeminy", 99, 0.03),
        ("atrial beats", None, 0.06),
        ("AF", None, 0.12),
        ("motion", None, 0.1),
        ("strong breathing", None, 0.03),
    ],
)
def test_the_default_on_simulated_patients(scenario, least_found, most_false):
    found, false = ppg_study.simulated(scenario, ["default"])["default"]
    assert found is None if least_found is None else found >= least_found
    assert false <= most_false


def test_the_published_methods_on_simulated_patients():
    for method, (found, false) in ppg_study.simulated("lone VPBs", ppg_study.METHODS[1:]).items():
        assert found >= 96 and false <= 0.03, method


FLOORS = {
    "pulses F1": 99.9,
    "paired VPB Se": 74.5,
    "paired VPB +P": 83,
    "paired VPB +P, kinds told apart": 95,
    "paired tachograms found, %": 75,
    "paired tachograms that are of a VPB, %": 91,
    "taught VPB Se": 82.5,
    "taught VPB +P": 85,
    "ppg-vpb Se": 84,
    "ppg-vpb Sp": 99.98,
    "ppg-strips VPB strips found, %": 42,
    "long correlation with the monitor's VPB rate": 0.95,
}
CEILINGS = {
    "paired TO median difference, points": 0.5,
    "paired TS median difference, ms/beat": 0.6,
    "ppg-vpb calls per VPB found": 1.02,
    "ppg-vpb atrial beats called V, %": 8,
    "ppg-strips sinus strips with a VPB, %": 0.1,
    "ppg-strips AF strips with a VPB, %": 2,
    "ppg-strips atrial strips with a VPB, %": 19,
    "long VPB count off by, %": 18,
}


def test_the_recordings_that_were_fitted_on_score_no_worse(score):
    assert not out_of_bounds(score("pulses", "paired", "taught", "ppg-vpb", "ppg-strips", "long"), FLOORS, CEILINGS)


@pytest.mark.parametrize("oximeter", list(ppg_filters.OXIMETERS)[1:])
def test_another_oximeters_filters_invent_no_vpbs_and_lose_few(data, oximeter):
    figures = ppg_filters.figures_through(oximeter)
    assert figures["ppg-vpb Sp"] >= 99.95 and figures["ppg-vpb Se"] >= (62 if "second order" in oximeter else 81)


def test_the_real_af_that_was_fitted_on_makes_few_vpbs(data):
    assert ppg_study.vpbs_a_minute_in_af(data, "default") <= 0.2


@pytest.mark.parametrize("rate_bpm", [50, 60, 75, 90])
def test_a_high_passed_dicrotic_wave_that_stands_apart_is_no_pulse(tmp_path, analyze, rate_bpm):
    t_s = np.arange(0, 60, 0.01)
    peaks_s = np.arange(0.5, 59.6, 60 / rate_bpm)
    peaks_s += 0.02 * np.sin(1.5 * peaks_s)
    after_s = t_s[:, None] - peaks_s
    width_s = np.where(after_s < 0, 0.05, 0.09)  # A pulse rises faster than it falls.
    wave = (np.exp(-0.5 * (after_s / width_s) ** 2) + 0.45 * np.exp(-0.5 * ((after_s - 0.34) / 0.07) ** 2)).sum(axis=1)
    counts = 500 + 400 * signal.lfilter(*signal.butter(1, 1, "high", fs=100), wave)
    np.savetxt(tmp_path / "sensor.csv", np.c_[t_s, counts], "%.2f,%.0f", header="time_s,PPG", comments="")
    beats = [event for event in analyze(tmp_path / "sensor.csv") if event["type"] == "beat"]
    assert {beat["label"] for beat in beats} == {"N"}
    assert len(beats) == pytest.approx(len(peaks_s), abs=1)
