"""Floors just under the PPG's figures in docs/accuracy.md, for the models as shipped."""

import pytest

import ppg_study
from support.figures import out_of_bounds


@pytest.mark.parametrize(
    "scenario, least_found, most_false",
    [
        ("lone VPBs", 98, 0.03),
        ("bigeminy", 81, 0.03),
        ("trigeminy", 99, 0.03),
        ("atrial beats", None, 0.06),
        ("AF", None, 0.12),
        ("motion", None, 0.5),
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
    "ppg-vpb Se": 92.5,
    "ppg-vpb Sp": 99.95,
    "ppg-strips VPB strips found, %": 85.5,
    "long correlation with the monitor's VPB rate": 0.89,
    "prt tachograms, % of the ECG's": 75,
}
CEILINGS = {
    "ppg-vpb calls per VPB found": 1.02,
    "ppg-vpb atrial beats called V, %": 20,
    "ppg-strips sinus strips with a VPB, %": 0.5,
    "ppg-strips AF strips with a VPB, %": 17,
    "ppg-strips atrial strips with a VPB, %": 48,
    "long VPB count off by, %": 53,
}


def test_real_recordings(score):
    figures = score("pulses", "ppg-vpb", "ppg-strips", "long", "prt")
    assert not out_of_bounds(figures, FLOORS, CEILINGS)


def test_sixty_hertz_and_seven_bits_cost_at_most_two_points(score, data):
    assert ppg_study.coarse_sensitivity(data) >= score("ppg-vpb")["ppg-vpb Se"] - 2


def test_real_af_makes_few_vpbs(data):
    assert ppg_study.vpbs_a_minute_in_af(data, "default") <= 0.2
