/* Frequent VPBs, their patterns, and atrial fibrillation. */
#include "alarm/rules/rules.h"

#include "base/array.h"

#include <stdio.h>

/* A count that hovers at its limit keeps its alert until it has fallen to this share of it. */
static const double VPB_RATE_HYSTERESIS = 0.8;
/* Its reason is updated when the count has risen by this much more. */
static const double VPB_RATE_STEP = 5;

static const struct pattern {
    enum condition condition;
    const char *newest_first; /* N also stands for a supraventricular or paced beat */
    const char *words[SOURCE_COUNT];
} PATTERNS[] = {
    {CONDITION_BIGEMINY, "NVNVNVN", {"Every second beat is a VPB", "Every second pulse is early and weak, or missing"}},
    {CONDITION_TRIGEMINY,
     "NVNNVNNVNN",
     {"Every third beat is a VPB", "Every third pulse is early and weak, or missing"}},
    {CONDITION_COUPLET, "NVVN", {"Two VPBs in a row", "Two pulses in a row were early and weak, or missing"}},
};

struct alert_cause vpb_cause(const struct alarm_system *alarms, enum condition condition, double onset_s,
                             char share[SHARE_WORDS_CAPACITY])
{
    struct alert_cause worded = cause(condition, alarms->lead, onset_s);
    struct premature_rate premature = alarms_premature_beats(alarms);
    share[0] = '\0';
    if (premature.in_doubt && !isnan(premature.ventricular_percent)) {
        worded.title = CONDITIONS[condition].title_in_doubt;
        snprintf(share, SHARE_WORDS_CAPACITY, ". About %.0f%% of the premature beats are probably ventricular",
                 10 * roundf(premature.ventricular_percent / 10));
    }
    return worded;
}

static char class_of(const struct recent_beat *beat)
{
    return beat->label == BEAT_S || beat->paced ? (char)BEAT_N : beat->label;
}

/* When the pattern that ends at this beat began, or NAN. */
static double pattern_onset_s(const struct signal_status *signal, int age, const char *pattern)
{
    for (; age < signal_beat_count(signal) && class_of(signal_beat(signal, age)) == *pattern; age++) {
        if (!*++pattern)
            return signal_beat(signal, age)->t_s;
        if (signal_beat(signal, age)->after_gap)
            break;
    }
    return NAN;
}

static void evaluate_patterns(struct alarm_system *alarms, const struct signal_status *lead, bool readable)
{
    for (const struct pattern *pattern = PATTERNS; pattern < PATTERNS + COUNT_OF(PATTERNS); pattern++) {
        double onset_s = NAN;
        for (int age = 0; age < signal_new_beats(lead) && isnan(onset_s); age++)
            onset_s = pattern_onset_s(lead, age, pattern->newest_first);
        if (!alerts_debounce(&alarms->alerts, pattern->condition, presence_of(!isnan(onset_s), readable), 0))
            continue;
        char share[SHARE_WORDS_CAPACITY];
        struct alert_cause worded = vpb_cause(alarms, pattern->condition, onset_s, share);
        alerts_raise(&alarms->alerts, worded, "%s%s", pattern->words[lead->source], share);
    }
}

static void evaluate_vpb_rate(struct alarm_system *alarms, bool readable)
{
    struct alert_manager *alerts = &alarms->alerts;
    int count = alarms->counts.vpbs_last_minute;
    double most = limit(alarms, LIMIT_VPB_PER_MIN);
    bool frequent = count > most * (alerts_is_active(alerts, CONDITION_VPB_RATE) ? VPB_RATE_HYSTERESIS : 1);
    alerts_follow_limit(alerts, CONDITION_VPB_RATE, most);
    alerts_debounce(alerts, CONDITION_VPB_RATE, presence_of(frequent, readable), 0);
    if (!frequent)
        return;
    char share[SHARE_WORDS_CAPACITY];
    struct alert_cause worded = vpb_cause(alarms, CONDITION_VPB_RATE, NAN, share);
    alerts_raise_or_update(alerts, worded, count, VPB_RATE_STEP, "%d %s in the last minute, limit %.0f%s",
                           share[0] ? alarms->counts.premature_last_minute : count,
                           share[0] ? "premature beats" : "VPBs", most, share);
}

static void evaluate_af(struct alarm_system *alarms)
{
    enum source source = alarms->af[SOURCE_ECG] == UNKNOWN ? SOURCE_PPG : SOURCE_ECG;
    enum presence af = alarms->signals[source].state == SIGNAL_GOOD ? alarms->af[source] : UNKNOWN;
    if (alerts_debounce(&alarms->alerts, CONDITION_AF, af, 0))
        alerts_raise(&alarms->alerts, cause(CONDITION_AF, source, NAN), "%s",
                     source == SOURCE_ECG ? "The heartbeat has become irregular in the way of atrial fibrillation"
                                          : "The pulse has become irregular. Confirm the rhythm with an ECG");
}

void evaluate_ectopy(struct alarm_system *alarms)
{
    const struct signal_status *lead = &alarms->signals[alarms->lead];
    bool readable = lead->state == SIGNAL_GOOD;
    evaluate_af(alarms);
    evaluate_vpb_rate(alarms, readable);
    evaluate_patterns(alarms, lead, readable);
}
