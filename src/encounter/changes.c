/* What staff change while an encounter goes on: the identity, the limits and the sound. */
#include "encounter/bed_private.h"

#include "base/text.h"

static void publish_change(struct bed *bed)
{
    bed_emit_encounter(bed, &bed->occupant.encounter);
    bed_emit_status(bed);
    bed_apply_settings(bed);
}

bool bed_set_limits(struct bed *bed, const struct own_limits *limits, struct contradiction *contradiction)
{
    struct alarm_limits combined;
    if (!limits_for_patient(&bed->profile, limits, &combined, contradiction))
        return false;
    bed->occupant.encounter.limits = *limits;
    publish_change(bed);
    return true;
}

void bed_pause_audio(struct bed *bed, const char *user, double unix_s)
{
    struct audio_pause *pause = &bed->occupant.audio_pause;
    *pause = (struct audio_pause){
        .on = true, .t_s = unix_s, .until_s = unix_s + bed->profile.limits.value[LIMIT_AUDIO_PAUSE_S]};
    text_copy(pause->by, sizeof pause->by, user);
    bed_emit_status(bed);
}

void bed_resume_audio(struct bed *bed)
{
    if (!bed->occupant.audio_pause.on)
        return;
    bed->occupant.audio_pause.on = false;
    bed_emit_status(bed);
}

void bed_expire_audio_pause(struct bed *bed, double unix_s)
{
    if (unix_s >= bed->occupant.audio_pause.until_s)
        bed_resume_audio(bed);
}

static void follow_change(struct bed *bed, const struct encounter_change *change)
{
    struct occupant *occupant = &bed->occupant;
    const struct encounter *changed = &change->after;
    int64_t treatment = occupant->encounter.treatment;
    bool own = changed->id == occupant->encounter.id;
    bed_check_teaching(bed, change);
    if (own)
        occupant->encounter = *changed;
    if (own || encounter_follow_change(&occupant->encounter, change))
        publish_change(bed);
    if (changed->treatment == change->treatment_before ||
        (treatment != changed->treatment && treatment != change->treatment_before))
        return;
    occupant->needs_other_encounters = true;
    if (change->joined)
        return;
    /* After a move has joined two encounters, the monitor may hold alerts of what is now another treatment. */
    if (own)
        held_take_others_from_monitor(bed, treatment);
    else
        held_take_from_monitor(bed, changed->id, changed->treatment, true,
                               &(struct closure){CLOSED_BY_NEW_PATIENT, NULL, bed_now_s(bed)});
    monitor_set_other_encounters(occupant->monitor, &(struct stored_results){0}, 0);
}

void bed_encounter_changed(struct bed *bed, const struct encounter_change *change)
{
    held_follow_change(bed, change);
    if (bed->state != BED_STANDBY)
        follow_change(bed, change);
    else if (earlier_patient_follow_change(&bed->expects, &change->after))
        bed_emit_status(bed);
    held_update_marks(bed);
}

bool bed_needs_other_encounters(const struct bed *bed)
{
    return bed->occupant.needs_other_encounters;
}

void bed_set_other_encounters(struct bed *bed, const struct stored_results *results)
{
    bed->occupant.needs_other_encounters = false;
    monitor_set_other_encounters(bed->occupant.monitor, results, -bed->unix_offset_s);
}
