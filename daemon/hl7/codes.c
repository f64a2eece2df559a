#include "hl7/codes.h"

#include "base/array.h"
#include "base/text.h"

#define LOW "196670^MDC_EVT_LO^MDC"
#define HIGH "196648^MDC_EVT_HI^MDC"

enum {
    HEART_RATE = MEASUREMENT_HEART_RATE,
    VPB_RATE = MEASUREMENT_VPB_RATE,
    PULSE_RATE = MEASUREMENT_PULSE_RATE,
    SATURATION = MEASUREMENT_SPO2,
    NO_METRIC = MEASUREMENT_COUNT,
};

/* An oximeter's finding never gets an ECG's code. */
static const struct {
    const char *kind;
    const char *code[SOURCE_COUNT];
    int metric[SOURCE_COUNT];
} EVENTS[] = {
    {"asystole", {"199684^MDC_EVT_ECG_ASYSTOLE^MDC"}, {HEART_RATE, NO_METRIC}},
    {"vf", {"199806^MDC_EVT_ECG_V_FIB^MDC"}, {HEART_RATE, NO_METRIC}},
    {"vt", {"199832^MDC_EVT_ECG_V_TACHY^MDC"}, {HEART_RATE, NO_METRIC}},
    {"pulse-lost", {NULL}, {PULSE_RATE, PULSE_RATE}},
    {"extreme-brady", {LOW, LOW}, {HEART_RATE, PULSE_RATE}},
    {"brady", {LOW, LOW}, {HEART_RATE, PULSE_RATE}},
    {"extreme-tachy", {HIGH, HIGH}, {HEART_RATE, PULSE_RATE}},
    {"tachy", {HIGH, HIGH}, {HEART_RATE, PULSE_RATE}},
    {"desaturation", {LOW, LOW}, {SATURATION, SATURATION}},
    {"low-spo2", {LOW, LOW}, {SATURATION, SATURATION}},
    {"pause", {"199716^MDC_EVT_ECG_PAUSE^MDC"}, {HEART_RATE, PULSE_RATE}},
    {"af", {"199736^MDC_EVT_ECG_ATR_FIB^MDC"}, {HEART_RATE, PULSE_RATE}},
    {"vpb-run", {NULL}, {VPB_RATE, NO_METRIC}},
    {"vpb-rate", {HIGH}, {VPB_RATE, NO_METRIC}},
    {"bigeminy", {"199690^MDC_EVT_ECG_BIGEM^MDC"}, {VPB_RATE, NO_METRIC}},
    {"trigeminy", {"199734^MDC_EVT_ECG_TRIGEM^MDC"}, {VPB_RATE, NO_METRIC}},
    {"couplet", {"199818^MDC_EVT_ECG_V_P_C_PAIR^MDC"}, {VPB_RATE, NO_METRIC}},
    {"sensor-off", {"196882^MDC_EVT_LEADS_OFF^MDC"}, {NO_METRIC, NO_METRIC}},
    {"device-lost", {"196748^MDC_EVT_COMM_LOST^MDC", "196748^MDC_EVT_COMM_LOST^MDC"}, {NO_METRIC, NO_METRIC}},
    {"link-lost", {"196748^MDC_EVT_COMM_LOST^MDC"}, {NO_METRIC, NO_METRIC}},
};

const char *hl7_event_code(const char *kind, enum source source, enum measurement *about)
{
    *about = MEASUREMENT_COUNT;
    for (size_t i = 0; i < COUNT_OF(EVENTS); i++) {
        if (same_text(kind, EVENTS[i].kind)) {
            *about = EVENTS[i].metric[source];
            return EVENTS[i].code[source];
        }
    }
    return NULL;
}
