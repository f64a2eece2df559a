#include "hl7/codes.h"

#include "base/array.h"
#include "util/memory.h"

#define PER_MINUTE "264864^MDC_DIM_BEAT_PER_MIN^MDC"
#define PERCENT "262688^MDC_DIM_PERCENT^MDC"
#define MS_PER_BEAT "ms/{beat}^ms per beat^UCUM"
#define LOW "196670^MDC_EVT_LO^MDC"
#define HIGH "196648^MDC_EVT_HI^MDC"

enum { HEART_RATE, VPB_RATE, PULSE_RATE, SATURATION, PERFUSION, NO_METRIC };

const struct hl7_metric HL7_NUMBERS[] = {
    [HEART_RATE] = {"hr", "147842^MDC_ECG_HEART_RATE^MDC", PER_MINUTE, "1.1.1.1"},
    [VPB_RATE] = {"vpb_min", "148066^MDC_ECG_V_P_C_RATE^MDC", PER_MINUTE, "1.1.1.2"},
    [PULSE_RATE] = {"pr", "149530^MDC_PULS_OXIM_PULS_RATE^MDC", PER_MINUTE, "1.2.1.1"},
    [SATURATION] = {"spo2", "150456^MDC_PULS_OXIM_SAT_O2^MDC", PERCENT, "1.2.1.2"},
    [PERFUSION] = {"pi", "150448^MDC_PULS_OXIM_PERF_REL^MDC", PERCENT, "1.2.1.3"},
    [NO_METRIC] = {0},
};

const struct hl7_metric HL7_TURBULENCE[] = {
    {"n", "N^VPBs averaged", "{beats}^beats^UCUM", "1"},
    {"status", "STATUS^turbulence status", "", "2"},
    {"to", "TO^turbulence onset", PERCENT, "3"},
    {"ts", "TS^turbulence slope", MS_PER_BEAT, "4"},
    {"nts", "NTS^count-corrected turbulence slope", MS_PER_BEAT, "5"},
    {"category", "CATEGORY^turbulence category", "", "6"},
    {"verdict", "VERDICT^turbulence verdict", "", "7"},
    {0},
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

const char *hl7_event_code(const char *kind, enum source source, const struct hl7_metric **metric)
{
    *metric = NULL;
    for (size_t i = 0; i < COUNT_OF(EVENTS); i++) {
        if (same_text(kind, EVENTS[i].kind)) {
            *metric = EVENTS[i].metric[source] == NO_METRIC ? NULL : &HL7_NUMBERS[EVENTS[i].metric[source]];
            return EVENTS[i].code[source];
        }
    }
    return NULL;
}
