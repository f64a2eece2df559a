"""AF, its burden and the research indices get from the oximeter to the database and the API."""

import json

import pytest

from support.daemon import wait_until
from support.ward import ward


def test_af_and_indices_are_stored_and_served(tmp_path):
    model = tmp_path / "age.json"
    fit = {"intercept_years": 80, "years_per_unit": {"ttw_ms": -0.1}}
    model.write_text(json.dumps({"format": "hrtd-age-model-1", **fit}))
    words = "--history 720 bed=1 ppg=nonin-7 episode=af@300+240:100"
    with ward(tmp_path, words, server={"age_model": model}) as daemon:
        [stored] = wait_until(lambda: daemon.get("encounters"))
        path = f"encounters/{stored['encounter']}"

        def results(kind):
            return sorted(daemon.get(f"{path}/results?type={kind}&source=ppg"), key=lambda event: event["t"])

        wait_until(lambda: len(results("indices")) >= 11)
        rhythms, minutes, totals = results("rhythm"), results("indices"), daemon.get(path)["totals"]

    assert [event["rhythm"] for event in rhythms] == ["sinus", "af", "sinus"]
    start_s, end_s = rhythms[1]["t"], rhythms[2]["t"]
    assert end_s - start_s == pytest.approx(240, abs=30)
    assert totals["af_s"] == pytest.approx(end_s - start_s, abs=0.2)
    assert totals["af_burden"] == pytest.approx(100 * totals["af_s"] / totals["rhythm_known_s"], abs=0.1)
    before, in_af = minutes[3], [event for event in minutes if start_s < event["t"] < end_s][-1]
    assert None not in [before[key] for key in ("sdnn_ms", "rmssd_ms", "pnn50", "rec", "det", "lmax", "entropy")]
    assert before["age_years"] == pytest.approx(80 - 0.1 * before["ttw_ms"], abs=0.51)
    assert in_af["age_years"] is None and in_af["r_pre_pre"] is not None
