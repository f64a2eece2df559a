/* What a patient's rhythm has been like over the last minutes. It outlasts a gap: fibrillation does not end because
 * the probe slipped, nor does an ectopic focus change. All zeros to start. */
#pragma once

#include "ppg/episode.h"

/* A mean that forgets. */
struct trend {
    float sum, weight;
};

struct habit {
    struct trend recent_change, lasting_change, steady_share; /* from interval to interval */
    struct trend pause, weakness;                             /* of premature beats */
    struct trend verdicts;                                    /* their log odds of being ventricular */
    float sinus_s;                                            /* the latest interval of a steady run */
    int since_sinus, halved_run;                              /* pulses */
};

/* Call it once for each pulse, in order. */
void habit_add_pulse(struct habit *habit, const struct pulse_buffer *buffer, int64_t i);
/* Describes an episode against the earlier ones, and adds it to them. */
void habit_compare(struct habit *habit, const struct episode *episode, const struct pulse_buffer *buffer,
                   const struct sinus *sinus, struct features *features);
/* Shifts an episode's log odds of being ventricular by what the patient's rhythm and earlier episodes have been, and
 * adds it to those. */
float habit_weigh_vpb(struct habit *habit, const struct pulse_buffer *buffer, float log_odds);
