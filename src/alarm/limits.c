#include "alarm/limits.h"

#include "base/array.h"

#include <stdio.h>
#include <string.h>

/* Columns: key, label, unit, min, max, icu, dialysis, per patient, patient's min and max. docs/alarms.md has the
 * reasons for the values. */
static const struct limit_info LIMITS[LIMIT_COUNT] = {
    [LIMIT_EXTREME_BRADY_BPM] = {"extreme_brady_bpm", "Extremely low rate", "/min", 20, 80, 40, 40, true, 30, 60},
    [LIMIT_BRADY_BPM] = {"brady_bpm", "Low rate", "/min", 25, 120, 50, 50, true, 35, 90},
    [LIMIT_TACHY_BPM] = {"tachy_bpm", "High rate", "/min", 60, 240, 120, 120, true, 80, 170},
    [LIMIT_EXTREME_TACHY_BPM] = {"extreme_tachy_bpm", "Extremely high rate", "/min", 100, 260, 140, 140, true, 120,
                                 190},
    [LIMIT_RATE_DELAY_S] = {"rate_delay_s", "Low or high rate lasts", "s", 0, 120, 15, 20, false, 0, 0},
    [LIMIT_ASYSTOLE_S] = {"asystole_s", "Asystole after", "s", 3, 8, 4, 4, false, 0, 0},
    [LIMIT_PAUSE_S] = {"pause_s", "Pause of", "s", 1.5, 5, 2.5, 2.5, true, 2, 3.5},
    [LIMIT_VT_BPM] = {"vt_bpm", "Ventricular tachycardia above", "/min", 90, 160, 100, 100, true, 100, 150},
    [LIMIT_VT_BEATS] = {"vt_beats", "Ventricular tachycardia from", "beats", 4, 16, 5, 5, true, 4, 10},
    [LIMIT_VPB_PER_MIN] = {"vpb_per_min", "VPBs in a minute", "/min", 1, 99, 10, 10, true, 3, 60},
    [LIMIT_PATTERN_HOLD_S] = {"pattern_hold_s", "A pause, a pattern or a hovering value stays shown", "s", 15, 1800,
                              180, 300, false, 0, 0},
    [LIMIT_EPISODE_GAP_S] = {"episode_gap_s", "A repeat is a new episode after", "s", 0, 43200, 3600, 3600, false, 0,
                             0},
    [LIMIT_SPO2_LOW_PERCENT] = {"spo2_low_percent", "Low SpO2", "%", 70, 99, 90, 90, true, 82, 96},
    [LIMIT_SPO2_DELAY_S] = {"spo2_delay_s", "Low SpO2 lasts", "s", 0, 120, 15, 30, false, 0, 0},
    [LIMIT_DESATURATION_PERCENT] = {"desaturation_percent", "Deep desaturation", "%", 50, 95, 80, 80, true, 70, 90},
    [LIMIT_DESATURATION_DELAY_S] = {"desaturation_delay_s", "Deep desaturation lasts", "s", 0, 60, 10, 15, false, 0, 0},
    [LIMIT_PULSE_LOST_DELAY_S] = {"pulse_lost_delay_s", "No pulse: alert after", "s", 4, 90, 10, 15, true, 4, 60},
    [LIMIT_PULSE_LOST_HIGH_S] = {"pulse_lost_high_s", "No pulse: high priority after", "s", 4, 180, 45, 60, true, 4,
                                 90},
    [LIMIT_CUFF_S] = {"cuff_s", "A cuff stops the pulse for at most", "s", 15, 90, 45, 45, false, 0, 0},
    [LIMIT_SENSOR_OFF_DELAY_S] = {"sensor_off_delay_s", "Sensor off lasts", "s", 0, 60, 5, 10, false, 0, 0},
    [LIMIT_POOR_SIGNAL_DELAY_S] = {"poor_signal_delay_s", "Poor signal lasts", "s", 5, 300, 30, 60, false, 0, 0},
    [LIMIT_ESCALATE_AFTER_S] = {"escalate_after_s", "Unanswered alerts escalate after", "s", 20, 1800, 120, 180, false,
                                0, 0},
    [LIMIT_REMIND_HIGH_AFTER_S] = {"remind_high_after_s", "A lasting high alert sounds again after", "s", 20, 1800, 120,
                                   120, false, 0, 0},
    [LIMIT_REMIND_MEDIUM_AFTER_S] = {"remind_medium_after_s", "A lasting medium alert sounds again after", "s", 60,
                                     14400, 900, 900, false, 0, 0},
    [LIMIT_AUDIO_PAUSE_S] = {"audio_pause_s", "Audio pause", "s", 30, 600, 120, 120, false, 0, 0},
    [LIMIT_NEW_PATIENT_AFTER_S] = {"new_patient_after_s", "A new patient after no signal for", "s", 60, 86400, 3600,
                                   600, false, 0, 0},
    [LIMIT_DIALYSIS_ADVISORIES] = {"dialysis_advisories", "Dialysis advisories (1 on, 0 off)", "", 0, 1, 0, 1, false, 0,
                                   0},
    [LIMIT_VPB_RISE_FACTOR] = {"vpb_rise_factor", "VPB rate over its baseline", "times", 1.5, 10, 3, 3, false, 0, 0},
};

static const struct {
    enum limit lower, upper;
    bool may_equal;
} ORDER[] = {
    {LIMIT_EXTREME_BRADY_BPM, LIMIT_BRADY_BPM, true},
    {LIMIT_BRADY_BPM, LIMIT_TACHY_BPM, false},
    {LIMIT_TACHY_BPM, LIMIT_EXTREME_TACHY_BPM, true},
    {LIMIT_PAUSE_S, LIMIT_ASYSTOLE_S, false},
    {LIMIT_DESATURATION_PERCENT, LIMIT_SPO2_LOW_PERCENT, true},
    {LIMIT_PULSE_LOST_DELAY_S, LIMIT_PULSE_LOST_HIGH_S, true},
};

size_t limit_count(void)
{
    return LIMIT_COUNT;
}

const struct limit_info *limit_info(size_t index)
{
    return &LIMITS[index];
}

int limit_find(const char *key)
{
    for (int i = 0; i < LIMIT_COUNT; i++)
        if (strcmp(LIMITS[i].key, key) == 0)
            return i;
    return -1;
}

bool limit_is_whole(size_t index)
{
    return strcmp(LIMITS[index].unit, "s") != 0 && strcmp(LIMITS[index].unit, "times") != 0;
}

bool alarm_limits_builtin(const char *profile, struct alarm_limits *limits)
{
    bool icu = strcmp(profile, "icu") == 0;
    if (!icu && strcmp(profile, "dialysis") != 0)
        return false;
    *limits = (struct alarm_limits){0};
    for (size_t i = 0; i < LIMIT_COUNT; i++)
        limits->value[i] = icu ? LIMITS[i].icu : LIMITS[i].dialysis;
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        limits->notice[condition] = CONDITIONS[condition].notice;
    return true;
}

size_t alarm_limits_check(const struct alarm_limits *limits,
                          void (*fault)(void *context, const struct contradiction *contradiction), void *context)
{
    size_t faults = 0;
    for (size_t i = 0; i < COUNT_OF(ORDER); i++) {
        double lower = limits->value[ORDER[i].lower];
        double upper = limits->value[ORDER[i].upper];
        if (lower < upper || (lower == upper && ORDER[i].may_equal))
            continue;
        struct contradiction found = {.lower = ORDER[i].lower, .upper = ORDER[i].upper};
        const char *relation = ORDER[i].may_equal ? "not be above" : "be below";
        snprintf(found.by_keys, sizeof found.by_keys, "%s (%g) must %s %s (%g)", LIMITS[found.lower].key, lower,
                 relation, LIMITS[found.upper].key, upper);
        snprintf(found.by_labels, sizeof found.by_labels, "“%s” (%g) must %s “%s” (%g)", LIMITS[found.lower].label,
                 lower, relation, LIMITS[found.upper].label, upper);
        if (fault)
            fault(context, &found);
        faults++;
    }
    return faults;
}
