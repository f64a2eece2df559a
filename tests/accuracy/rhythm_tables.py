"""Prints the tables for turbulence, AF and the research indices in docs/accuracy.md.

usage: rhythm_tables.py [PAGE]

In PAGE, each replaces the table that has the same head.
"""

import re
import sys
from pathlib import Path

import numpy as np

import rhythm_study
import turbulence_study
from rhythm import fit_af, fit_shape
from rhythm.af_series import real_series
from support.paths import DATA, HRTD

COHORT_SEEDS = range(1, 6)
GIL = {"to": ("TO, %", 0.94), "ts": ("TS, ms/beat", 0.99), "t_sigma": ("T-sigma", 0.94)}
AF_GROUPS = {
    "af ecg": "af, ECG",
    "af ppg": "af, PPG",
    "mitdb ecg": "mitdb's rhythm annotations, ECG",
    "svdb ecg": "svdb (atrial ectopy), ECG",
    "noise ecg": "noise, ECG",
    "long": "long (ectopy), PPG",
    "ppg-strips af": "AF strips, PPG",
    "ppg-strips sinus": "sinus strips, PPG",
    "ppg-strips pvc": "VPB strips, PPG",
    "ppg-strips pac": "atrial beat strips, PPG",
}


def cohort_table():
    yield "Simulated cohorts of 22", "r", "Bias ± 1.96 SD", "Same side of the cut-off", "Gil 2013, real: r; same side"
    for crowded in (False, True):
        runs = [turbulence_study.cohort_agreement(turbulence_study.cohort(seed, crowded)) for seed in COHORT_SEEDS]
        of = {name: np.array([run[name] for run in runs]) for name in runs[0]}
        kind = "crowded" if crowded else "even"
        for index, (name, paper_r) in GIL.items():
            limits = f"{of[index + ' bias'].mean():+.2f} ± {of[index + ' 1.96 SD'].mean():.2f}"
            r = f"{of[index + ' r'].mean():.3f}"
            yield f"{kind}: {name}", r, limits, mean_and_range(of[index + " same side"]), f"{paper_r}; 21"
        yield f"{kind}: verdict, from TO and TS", "", "", mean_and_range(of["same verdict"]), "20"


def mean_and_range(counts):
    return f"{counts.mean():.1f} ({counts.min()} to {counts.max()})"


def format_table():
    both = turbulence_study.format_bias(8, 1800), turbulence_study.real_format_bias()
    yield "Format", "Hz", "Levels", "Interval error, SD in ms", "TO bias", "TS bias, 5 VPBs", "TS bias, 20 VPBs"
    for name, form in turbulence_study.FORMATS.items():
        columns = {"interval error, ms": ".2f", "TO": "+.3f", "TS of 5": "+.3f", "TS of 20": "+.3f"}
        yield f"`{name}`", *form, *(" / ".join(f"{of[name][key]:{how}}" for of in both) for key, how in columns.items())


def shape_table():
    yield "T-sigma, each patient held out", "Figure"
    for name, value in fit_shape.held_out_figures(fit_shape.annotated_patients(DATA)).items():
        yield name, f"{value:.2g}"


def af_table():
    tools = HRTD.parent / "tools/rhythm"
    real = real_series(tools, DATA)
    totals = fit_af.group_totals(fit_af.cross_validate(tools, real, fit_af.training_tables(tools, real)))
    yield "AF, 5-fold by patient", "Se, %", "Minutes of AF", "Sp, %", "Minutes without"
    for group, name in AF_GROUPS.items():
        af, found, other, false = totals[group]
        yield name, *share_and_minutes(found, af), *share_and_minutes(other - false, other)


def share_and_minutes(right_s, all_s):
    return (f"{100 * right_s / all_s:.1f}", f"{all_s / 60:.0f}") if all_s else ("", "")


def af_delay_table():
    yield "Simulated AF, 20 episodes", "Start told after, s: median (longest)", "End told after"
    for source, delays_s in rhythm_study.af_delays_s(20).items():
        yield source.upper(), *(f"{np.median(values):.0f} ({values.max():.0f})" for values in delays_s.T)


def motion_table():
    motions = rhythm_study.MOTIONS
    yield "Motion: strength, share of the time", *(f"{strength}×, {share:.0%}" for strength, share in motions)
    yield "time called AF, %", *(f"{rhythm_study.motion_as_af(*motion):.1f}" for motion in motions)


def force_table():
    of = rhythm_study.force_interval()
    yield "Force-interval", "In AF", "Without", "Area under ROC", "Eerikainen: in AF; without; area"
    for name, paper in (("r_pre", "-0.25; 0.05; 0.987"), ("r_pre_pre", "0.60; 0.16; 0.998")):
        means = f"{of[name + ' in AF']:.2f}", f"{of[name + ' without']:.2f}"
        yield f"`{name}`", *means, f"{of[name + ' area']:.3f}", paper
    yield "segments", f"{of['segments in AF']:.0f}", f"{of['segments without']:.0f}", "", ""


def age_table():
    of = rhythm_study.age_fit()
    yield "Age from TTW", "People", "r", "Error held out, years", "Error of guessing", "Age shown"
    errors = f"{of['error']:.1f}", f"{of['guessing']:.1f}"
    yield "hrtd, 2 s takes", f"{of['people']:.0f}", f"{of['r']:.2f}", *errors, "yes" if of["gives an age"] else "no"


TABLES = (
    cohort_table, format_table, shape_table,
    af_table, af_delay_table, motion_table, force_table, age_table,
)


def markdown(rows):
    lines = ["| " + " | ".join(map(str, row)) + " |\n" for row in rows]
    return "".join([lines[0], "|---" * len(rows[0]) + "|\n", *lines[1:]])


def replace_table(page, table):
    head = table.splitlines()[0]
    text, found = re.subn(rf"^{re.escape(head)}\n(\|.*\n)*", lambda _: table, page.read_text(), flags=re.MULTILINE)
    if found != 1:
        sys.exit(f"{page} must have one table with the head {head}")
    page.write_text(text)


if __name__ == "__main__":
    for rows_of in TABLES:
        table = markdown(list(rows_of()))
        print(table, flush=True)
        for page in sys.argv[1:]:
            replace_table(Path(page), table)
