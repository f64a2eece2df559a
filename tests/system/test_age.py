"""`hrtd age` on made-up people whose reflected wave comes sooner as they age."""

import json
import re
import subprocess

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from support.made_up import last, write_ppg

PEOPLE = 30
INDICES = ["ttw_ms", "rec", "det", "lmax", "entropy"]


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("cohort"), np.random.default_rng(1)
    ages = rng.uniform(20, 80, PEOPLE).round(1)
    for i, age in enumerate(ages):
        intervals_s = 0.95 + 0.02 * np.sin(np.arange(135) * rng.uniform(0.5, 1.5)) + rng.normal(0, 0.01, 135)
        write_ppg(folder / f"p{i}", intervals_s, 100, reflection_s=0.38 - 0.002 * age + rng.normal(0, 0.008))
    return folder, ages


@pytest.fixture
def age(hrtd, cohort, tmp_path):
    def run(text, *flags, encoding="utf-8"):
        path = cohort[0] / f"{tmp_path.name}.csv"
        path.write_text(text, encoding)
        return subprocess.run([hrtd, "age", *flags, path], capture_output=True, text=True)

    return run


def listed(ages):
    return "record,age_years\n" + "".join(f"p{i},{age}\n" for i, age in enumerate(ages))


def recordings(printed):
    return np.array([line.replace(" - ", " nan ").split()[:-1] for line in printed.splitlines()[1 : PEOPLE + 1]], float)


def fit_row(printed, name):
    return [float(value) for value in re.search(rf"^{name} +(\S+) +(\S+) +(\S+) +(\S+)", printed, re.M).groups()]


def held_out(x, ages, ridge):
    estimates = np.zeros(PEOPLE)
    for fold in range(10):
        fitted = np.arange(PEOPLE) % 10 != fold
        scaled = (x - x[fitted].mean(0)) / x[fitted].std(0)
        estimates[~fitted] = Ridge(ridge).fit(scaled[fitted], ages[fitted]).predict(scaled[~fitted])
    return estimates


@pytest.mark.sanitized
def test_the_fits_equal_scikit_learn(age, cohort):
    ages = cohort[1]
    printed = age(listed(ages), "--each").stdout
    table = recordings(printed)
    singles = np.array([held_out(table[:, [i]], ages, 0) for i in range(1, 6)])
    for i, name in enumerate(INDICES):
        want = [PEOPLE, np.corrcoef(table[:, i + 1], ages)[0, 1], np.abs(singles[i] - ages).mean()]
        assert fit_row(printed, name)[:3] == pytest.approx(want, abs=0.03)
    assert table[:, 6] == pytest.approx(held_out(table[:, 1:6], ages, 1), abs=0.1)
    assert np.abs(table[:, 7] - ages) == pytest.approx(np.abs(singles - ages).min(0), abs=0.1)
    assert "best-of-five, which needs the true age" in printed


def test_a_saved_model_gives_an_age_once_two_minutes_are_in(age, cohort, analyze, tmp_path):
    folder, ages = cohort
    assert age(listed(ages[:-1]), "--output", tmp_path / "age.json").returncode == 0
    events = analyze("--age-model", tmp_path / "age.json", folder / f"p{PEOPLE - 1}.hea")
    assert next(e for e in events if e["type"] == "indices")["age_years"] is None
    assert last(events, "indices")["age_years"] == pytest.approx(ages[-1], abs=12)
    assert last(analyze(folder / "p0.hea"), "indices")["age_years"] is None


def test_unrelated_ages_give_indices_and_no_age(age, cohort, tmp_path):
    done = age(listed(np.random.default_rng(2).permutation(cohort[1])), "--each", "-o", tmp_path / "age.json")
    assert done.returncode == 0 and "no age is given and no model is saved" in done.stdout
    assert recordings(done.stdout).shape == (PEOPLE, 6)
    assert not (tmp_path / "age.json").exists()


def test_an_unknown_age_gets_the_blind_estimate_alone(age, cohort):
    first = recordings(age(listed(["", *cohort[1][1:]]), "--each").stdout)[0]
    assert np.isnan(first[[0, 7]]).all() and first[6] == pytest.approx(cohort[1][0], abs=12)


def test_one_persons_recordings_count_as_one_person(age, cohort):
    rows = "".join(f"p{i},{years},{i % 9}\n" for i, years in enumerate(cohort[1]))
    assert re.search(r"combined +30 +not fitted", age("record,age_years,person\n" + rows).stdout)


def test_a_spreadsheets_list_reads_alike(age, cohort):
    rows = "".join(f'{years};"p{i}.hea"\r\n'.replace(".", ",", 1) for i, years in enumerate(cohort[1]))
    assert age("Age (years);Record\r\n" + rows, encoding="utf-16").stdout == age(listed(cohort[1])).stdout != ""


@pytest.mark.sanitized
@pytest.mark.parametrize(
    "text, cause",
    [
        ("record,age_years\np0,40\np1,140\n", ":3: the age must be 0 to 120"),
        ("record,age_years\np0,40\np1,41\np2,old\n", ":4: the age must be"),
        ("record,age_years\np0,old\np1,41\np2,42\n", ":2: the age must be"),
        ("record,age_years\np0,40\nnobody,50\n", "nobody"),
        ("record,age_years\np0,40\n,50\n", ":3: the row names no recording"),
        ("record,age_years\np0,40,5\n", ":2: the row has more cells"),
        ("record,age_years\n", "names no recording"),
        ("record,weight\np0,40\n", "columns record and age_years"),
        ("", "columns record and age_years"),
    ],
)
def test_a_bad_list_is_refused_with_its_cause(age, text, cause):
    done = age(text)
    assert done.returncode == 1 and cause in done.stderr


@pytest.mark.parametrize("slopes", [{}, {"ttw": 1}, {"ttw_ms": "1"}])
def test_a_bad_model_is_refused(hrtd, cohort, tmp_path, slopes):
    model = tmp_path / "age.json"
    model.write_text(json.dumps({"format": "hrtd-age-model-1", "intercept_years": 50, "years_per_unit": slopes}))
    done = subprocess.run([hrtd, "analyze", "--age-model", model, cohort[0] / "p0.hea"], capture_output=True, text=True)
    assert done.returncode == 1 and "is not an age model" in done.stderr
