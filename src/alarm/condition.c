#include "alarm/condition.h"

#include <stddef.h>
#include <string.h>

#define BIT(name) CONDITION_BIT(CONDITION_##name)
#define SLOW (BIT(EXTREME_BRADY) | BIT(BRADY) | BIT(PAUSE))
#define FAST (BIT(EXTREME_TACHY) | BIT(TACHY))
#define PATTERNS (BIT(BIGEMINY) | BIT(TRIGEMINY) | BIT(COUPLET))
#define ECTOPY (BIT(VPB_RUN) | BIT(VPB_RATE) | PATTERNS)
#define UNREADABLE (BIT(ECG_POOR) | BIT(PPG_POOR))
#define ARREST (BIT(PULSE_LOST) | SLOW | FAST | ECTOPY | BIT(AF) | UNREADABLE)

#define HIGH CLASS_PHYSIOLOGICAL, PRIORITY_HIGH
#define MEDIUM CLASS_PHYSIOLOGICAL, PRIORITY_MEDIUM
#define LOW CLASS_PHYSIOLOGICAL, PRIORITY_LOW
#define ADVISORY CLASS_ADVISORY, PRIORITY_LOW
#define TECHNICAL CLASS_TECHNICAL, PRIORITY_LOW
#define FAULT CLASS_TECHNICAL, PRIORITY_MEDIUM

_Static_assert(CONDITION_COUNT <= 32, "a condition_set holds every condition");

const struct condition_info CONDITIONS[CONDITION_COUNT] = {
    [CONDITION_ASYSTOLE] = {"asystole", {"Asystole", NULL}, HIGH, 5, ARREST},
    [CONDITION_VF] = {"vf", {"Ventricular fibrillation", NULL}, HIGH, 5, BIT(VT) | ARREST},
    [CONDITION_VT] = {"vt", {"Ventricular tachycardia", NULL}, HIGH, 10, FAST | ECTOPY},
    [CONDITION_PULSE_LOST] = {"pulse-lost", {"ECG present, no pulse", "No pulse"}, MEDIUM, 3, BIT(PPG_POOR)},
    [CONDITION_EXTREME_BRADY] =
        {"extreme-brady", {"Extreme bradycardia", "Very low pulse rate"}, HIGH, 15, BIT(BRADY) | BIT(PAUSE)},
    [CONDITION_EXTREME_TACHY] =
        {"extreme-tachy", {"Extreme tachycardia", "Very high pulse rate"}, HIGH, 20, BIT(TACHY)},
    [CONDITION_DESATURATION] = {"desaturation", {NULL, "Deep desaturation"}, HIGH, 5, BIT(LOW_SPO2)},
    [CONDITION_BRADY] = {"brady", {"Low heart rate", "Low pulse rate"}, MEDIUM, 10, 0},
    [CONDITION_TACHY] = {"tachy", {"High heart rate", "High pulse rate"}, MEDIUM, 10, 0},
    [CONDITION_PAUSE] = {"pause", {"Pause", "Gap in the pulse"}, MEDIUM, HOLD_AS_PATTERN, 0},
    [CONDITION_LOW_SPO2] = {"low-spo2", {NULL, "Low SpO2"}, MEDIUM, 10, 0},
    [CONDITION_AF] = {"af", {"Atrial fibrillation", "Irregular pulse, possible AF"}, MEDIUM, 120, 0},
    [CONDITION_VPB_RUN] = {"vpb-run", {"Run of VPBs", NULL}, MEDIUM, HOLD_AS_PATTERN, BIT(COUPLET)},
    [CONDITION_VPB_RATE] = {"vpb-rate", {"Frequent VPBs", "Frequent VPBs"}, MEDIUM, 60, 0},
    [CONDITION_BIGEMINY] = {"bigeminy", {"Bigeminy", "Bigeminy"}, LOW, HOLD_AS_PATTERN, BIT(TRIGEMINY)},
    [CONDITION_TRIGEMINY] = {"trigeminy", {"Trigeminy", "Trigeminy"}, LOW, HOLD_AS_PATTERN, 0},
    [CONDITION_COUPLET] = {"couplet", {"Pair of VPBs", "Pair of VPBs"}, LOW, HOLD_AS_PATTERN, 0},
    [CONDITION_HYPOTENSION_RISK] =
        {"hypotension-risk", {"VPBs rising: check BP", "VPBs rising: check BP"}, ADVISORY, 300, 0},
    [CONDITION_BLUNTED_TURBULENCE] =
        {"blunted-turbulence", {"Blunted turbulence", "Blunted turbulence"}, ADVISORY, 300, 0},
    [CONDITION_ECG_LOST] = {"device-lost", {"ECG device lost", NULL}, TECHNICAL, 0, BIT(ECG_OFF) | BIT(ECG_POOR)},
    [CONDITION_PPG_LOST] = {"device-lost", {NULL, "Oximeter lost"}, TECHNICAL, 0, BIT(PPG_OFF) | BIT(PPG_POOR)},
    [CONDITION_ECG_OFF] = {"sensor-off", {"ECG leads off", NULL}, TECHNICAL, 2, BIT(ECG_POOR)},
    [CONDITION_PPG_OFF] = {"sensor-off", {NULL, "Finger probe off"}, TECHNICAL, 2, BIT(PPG_POOR)},
    [CONDITION_ECG_POOR] = {"poor-signal", {"Poor ECG signal", NULL}, TECHNICAL, 10, 0},
    [CONDITION_PPG_POOR] = {"poor-signal", {NULL, "Poor pulse signal"}, TECHNICAL, 10, 0},
    [CONDITION_ECG_BATTERY] = {"battery-low", {"ECG battery low", NULL}, TECHNICAL, 60, 0},
    [CONDITION_PPG_BATTERY] = {"battery-low", {NULL, "Oximeter battery low"}, TECHNICAL, 60, 0},
    [CONDITION_STORAGE_FAILING] = {"storage-failing", {"Storage failing", NULL}, FAULT, 0, 0},
    [CONDITION_LINK_LOST] = {"link-lost", {"Link lost", NULL}, FAULT, 0, 0},
};

enum condition condition_find(const char *kind, int source)
{
    enum condition condition = 0;
    for (; condition < CONDITION_COUNT; condition++)
        if (strcmp(CONDITIONS[condition].kind, kind) == 0 && (source < 0 || CONDITIONS[condition].titles[source]))
            break;
    return condition;
}

const char *priority_name(enum priority priority)
{
    static const char *const NAMES[] = {"low", "medium", "high"};
    return NAMES[priority];
}

const char *alert_class_name(enum alert_class class)
{
    static const char *const NAMES[] = {"physiological", "technical", "advisory"};
    return NAMES[class];
}
