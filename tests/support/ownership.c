#include "support/ownership.h"

#include "base/text.h"
#include "support/unit.h"

#include <ctype.h>

void ownership_require(const struct ownership *seen, bool holds, const char *rule)
{
    if (!holds)
        fail_msg("seed %llu, at \"%s\": %s", (unsigned long long)seen->seed, seen->step, rule);
}

static int64_t treatment_of(const struct ownership *seen, int64_t encounter)
{
    return seen->by_id[encounter].encounter.treatment;
}

int64_t ownership_treatment_in(const struct ownership *seen, int bed)
{
    return treatment_of(seen, seen->beds[bed].encounter);
}

static void check_closing(const struct ownership *seen, const struct alert *before, const struct alert *alert)
{
    if (alert->closed_by.cause != before->closed_by.cause)
        ownership_require(seen, !alert->closed_by.user[0] || same_text(alert->closed_by.user, seen->user),
                          "only who closed an alert is said to have");
    bool needs_answer =
        alert->priority == PRIORITY_HIGH && alert->class != CLASS_TECHNICAL && !alert_is_answered(alert);
    if (needs_answer && !alert->open && !alert->replaced_by && !alert->hidden)
        ownership_require(seen, treatment_of(seen, alert->encounter) == seen->sending_off,
                          "an unanswered red alert stays, unless its own patient is sent off");
}

static void take_alert(struct ownership *seen, int bed, const struct alert *alert)
{
    struct owned *known = &seen->by_id[alert->id];
    if (known->what == OWNED_NOTHING) {
        ownership_require(seen, alert->change == ALERT_RAISED && !alert_is_answered(alert),
                          "a new alert is unanswered");
        ownership_require(seen, alert->encounter && alert->encounter == seen->beds[bed].encounter,
                          "an alert is raised in the bed's open encounter");
    } else {
        ownership_require(seen, alert->encounter == known->alert.encounter, "an alert keeps its encounter");
        ownership_require(seen, known->alert.open, "a closed alert stays closed");
        ownership_require(seen, isnan(known->alert.cleared_s) || !isnan(alert->cleared_s),
                          "an ended alert stays ended");
        if (alert_is_answered(alert) && !alert_is_answered(&known->alert))
            ownership_require(seen, alert->id == seen->answering && same_text(alert->acknowledged_by, seen->user),
                              "only who acknowledged an alert is said to have");
        check_closing(seen, &known->alert, alert);
    }
    known->what = OWNED_ALERT;
    known->bed = bed;
    known->alert = *alert;
}

static void take_encounter(struct ownership *seen, int bed, const struct encounter *encounter)
{
    struct owned *known = &seen->by_id[encounter->id];
    const struct encounter *before = &known->encounter;
    if (known->what == OWNED_NOTHING) {
        ownership_require(seen, seen->naming || !patient_is_known(&encounter->patient), "no name attaches itself");
        ownership_require(seen, !encounter->limits.is_set[LIMIT_TACHY_BPM] && encounter->treatment == encounter->id,
                          "a new encounter takes over nothing");
    } else {
        ownership_require(seen, isnan(before->end_s) || fabs(encounter->end_s - before->end_s) < 0.002,
                          "an ended encounter stays as it ended");
        ownership_require(seen,
                          seen->naming || (same_text(encounter->patient.id, before->patient.id) &&
                                           encounter->treatment == before->treatment &&
                                           encounter->follows.encounter == before->follows.encounter),
                          "only staff change who an encounter is");
    }
    known->what = OWNED_ENCOUNTER;
    known->bed = bed;
    known->encounter = *encounter;
}

void ownership_event(struct ownership *seen, const struct event *event)
{
    int bed = toupper(event->bed[0]) - 'A';
    if (event->type == EVENT_ALERT) {
        take_alert(seen, bed, event->alert);
    } else if (event->type == EVENT_ENCOUNTER) {
        take_encounter(seen, bed, event->record);
    } else if (event->type == EVENT_BED) {
        if (event->encounter != seen->beds[bed].encounter)
            seen->beds[bed].turbulence_n = 0;
        seen->beds[bed].encounter = event->encounter;
    } else {
        ownership_require(seen, event->encounter == seen->beds[bed].encounter, "results go to the bed's encounter");
        ownership_require(seen, !event->encounter || isnan(seen->by_id[event->encounter].encounter.end_s),
                          "an ended encounter gets no results");
        ownership_require(seen, event->encounter || event->type == EVENT_NUMBERS, "an empty bed has no results");
        seen->by_id[event->encounter].tachograms += event->type == EVENT_TACHOGRAM;
        if (event->type == EVENT_TURBULENCE)
            seen->beds[bed].turbulence_n = event->turbulence->encounter.n;
    }
}

static void check_alert(const struct ownership *seen, const struct owned *known)
{
    bool previous = treatment_of(seen, known->alert.encounter) != ownership_treatment_in(seen, known->bed);
    ownership_require(seen, known->alert.previous_patient == previous,
                      "the previous patient's alerts alone are marked");
    ownership_require(seen, !previous || (!alert_is_active(&known->alert) && !alert_is_answered(&known->alert)),
                      "the previous patient's alert only waits for its answer");
}

static void check_encounter(const struct ownership *seen, const struct owned *known, int tachograms[OWNERSHIP_BEDS])
{
    const struct encounter *encounter = &known->encounter;
    int beds = 0;
    for (int bed = 0; bed < OWNERSHIP_BEDS; bed++) {
        beds += seen->beds[bed].encounter == encounter->id;
        if (ownership_treatment_in(seen, bed) != encounter->treatment)
            continue;
        tachograms[bed] += known->tachograms;
        ownership_require(seen,
                          same_text(encounter->patient.id, seen->by_id[seen->beds[bed].encounter].encounter.patient.id),
                          "a treatment has one patient");
    }
    ownership_require(seen, beds == (isnan(encounter->end_s) ? 1 : 0),
                      "an open encounter is in one bed, an ended in none");
}

void ownership_check(const struct ownership *seen)
{
    int tachograms[OWNERSHIP_BEDS] = {0};
    for (const struct owned *known = seen->by_id; known <= &seen->by_id[seen->last_id]; known++) {
        if (known->what == OWNED_ALERT && known->alert.open)
            check_alert(seen, known);
        else if (known->what == OWNED_ENCOUNTER)
            check_encounter(seen, known, tachograms);
    }
    for (int bed = 0; bed < OWNERSHIP_BEDS; bed++)
        ownership_require(seen, seen->beds[bed].turbulence_n == tachograms[bed],
                          "turbulence rests on all of the treatment's tachograms, and no others");
}
