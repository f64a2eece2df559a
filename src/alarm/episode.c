#include "alarm/episode.h"

void episode_add_alert(struct alert_episode *episode, struct alert *alert, const struct alert *earlier,
                       const struct alarm_limits *limits)
{
    bool repeats = earlier->id && earlier->encounter == alert->encounter &&
                   alert->raised_s - earlier->cleared_s < limits->value[LIMIT_EPISODE_GAP_S];
    if (!repeats) {
        *episode = (struct alert_episode){.known_severity = NAN};
        return;
    }
    alert->episode = earlier->episode;
    alert->count = earlier->count + 1;
}

void episode_note_announcement(struct alert_episode *episode, double severity)
{
    *episode = (struct alert_episode){.announced = true, .known_severity = fmax(episode->known_severity, severity)};
}

/* A sensor that comes off again needs somebody again. */
bool episode_may_silence(enum condition condition)
{
    return !condition_always_sounds(condition) && !CONDITIONS[condition].stops_monitoring;
}

enum reminder episode_reminder(const struct alert_episode *episode, enum condition condition, double severity,
                               const struct alarm_limits *limits)
{
    const struct condition_info *info = &CONDITIONS[condition];
    /* After a restart nobody may know how bad it was. */
    if (info->worse_by > 0 && !isnan(severity) && !(severity < episode->known_severity + info->worse_by))
        return REMINDER_WORSE;
    /* If nobody answered, the first sound may have gone unheard. */
    double longest_s = limits->value[episode->answered ? LIMIT_REMIND_MEDIUM_AFTER_S : LIMIT_ESCALATE_AFTER_S];
    bool harms_by_lasting = info->reminds || info->class == CLASS_TECHNICAL;
    return harms_by_lasting && episode->silent_for_s >= longest_s ? REMINDER_LASTING : REMINDER_NONE;
}
