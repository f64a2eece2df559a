/* The alerts of one kind that follow each other in one patient. Staff are told of the first by sound, and of a later
 * one only if it is news. */
#pragma once

#include "alarm/alert.h"
#include "alarm/limits.h"

struct alert_episode {
    bool announced;        /* it has sounded, or a graver alert has sounded for it */
    bool answered;         /* since it last sounded */
    double known_severity; /* the worst that staff have been told of; NAN if its rule has no severity */
    double silent_for_s;   /* how long the condition has been present without sound, since it last sounded */
};

/* Makes the new alert a repeat of the earlier one of its kind, if that was the same patient's and ended lately.
 * Otherwise it starts an episode. */
void episode_add_alert(struct alert_episode *episode, struct alert *alert, const struct alert *earlier,
                       const struct alarm_limits *limits);
void episode_note_announcement(struct alert_episode *episode, double severity);
/* Whether a repeat of this kind may be silent at all. */
bool episode_may_silence(enum condition condition);
/* Why a silent repeat must sound now, or REMINDER_NONE. */
enum reminder episode_reminder(const struct alert_episode *episode, enum condition condition, double severity,
                               const struct alarm_limits *limits);
