/* Plays intervals into a struct rhythm and keeps its findings as parsed events. */
#pragma once

#include "rhythm/pulse_bias.h"
#include "rhythm/rhythm.h"

#include <jansson.h>
#include <stdint.h>

struct rhythm_rig {
    struct rhythm *rhythm;
    json_t *events;
    double t_s;               /* of the last beat */
    bool plays[SOURCE_COUNT]; /* the ECG alone at first */
    double transit_s;
    float last_transit_ms;
    bool gap_next;
    bool unsure_vpbs;
    /* The pulses follow the beats exactly. Unless `learns_bias` is set, the rhythm is told so, and corrects nothing. */
    struct pulse_bias bias;
    bool learns_bias;
    uint32_t seed;
};

/* cmocka's setup and teardown. */
int rig_open(void **state);
int rig_close(void **state);
#define RIGGED(test) cmocka_unit_test_setup_teardown(test, rig_open, rig_close)

void rig_beat(struct rhythm_rig *rig, double interval_ms, enum beat_label label);
void rig_pulseless_vpb(struct rhythm_rig *rig, double coupling_ms, double pause_ms);
void rig_sinus(struct rhythm_rig *rig, int beats, double interval_ms);
/* Independent intervals of 450 to 1050 ms. */
void rig_af(struct rhythm_rig *rig, double seconds);
/* Six beats of sinus rhythm at 1000 ms, a VPB and fifteen more, with this TO in % and TS in ms/beat. */
void rig_turbulence(struct rhythm_rig *rig, double to, double ts);

size_t rig_count(const struct rhythm_rig *rig, const char *type);
/* NULL `source` takes either. Fails the test if there is none. */
json_t *rig_last(const struct rhythm_rig *rig, const char *type, const char *source);
/* NAN, and "null", for null. A missing member fails the test. */
double member_number(const json_t *object, const char *key);
const char *member_text(const json_t *object, const char *key);
