/* Whoever lies in a bed, or nobody: the analysis and the encounter, which move with the patient. */
#pragma once

#include "ward/place.h"

struct stay {
    struct place *place;
    struct monitor *bed;
    json_t *encounter; /* its `encounter` event; NULL in standby */
    int64_t encounter_id;
    json_t *expects;                /* in standby: what the next encounter `follows`, or NULL */
    json_t *audio_pause;            /* as in the `bed` event, or NULL */
    double audio_until_s;           /* on the steady clock: a replay must not shorten it */
    double last_signal_s;           /* NAN while this encounter has had none */
    double signal_before_absence_s; /* the same, as it stood before the latest absence */
    bool settings_due;
};

/* Becomes the place's stay. It is for the caller to begin, resume or end an encounter next. */
struct stay *stay_new(struct place *place);
void stay_free(struct stay *stay);

/* Input from the place's devices. */
void stay_feed(struct stay *stay, const struct signal_block *block);
void stay_reading(struct stay *stay, const struct device_reading *reading);
void stay_advance(struct stay *stay, double now_s);

/* Ends the open encounter, if any, and starts one. `patient` may be NULL. */
void stay_admit(struct stay *stay, json_t *patient, bool paced);
/* Ends the open encounter, if any, and goes to standby. */
void stay_leave(struct stay *stay, const char *by, bool may_come_back);
/* After a change to `encounter`, or to the place's profile: applies it and tells everyone. */
void stay_changed(struct stay *stay);
/* The wall clock has stepped, and the timebase with it. */
void stay_redate(struct stay *stay, double step_s);

/* The profile's limits with the patient's own, unless the profile has since changed so that they contradict it. */
struct alarm_limits stay_limits(const struct stay *stay);
/* False, with the first contradiction, unless `own` ({KEY: value}) fits the profile. */
bool stay_limits_with(const struct stay *stay, const json_t *own, struct alarm_limits *limits, struct error *error);

/* NULL ends the pause. */
void stay_pause_audio(struct stay *stay, const char *by);
