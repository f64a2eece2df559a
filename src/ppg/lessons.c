#include "ppg/lessons.h"

/* A pulse comes this near to when it is due. A premature one is weak, and so travels more slowly. */
static const double EARLIEST_S = 0.12;
static const double LATEST_S = 0.2;

static struct kind_counts one_beat(enum beat_label label)
{
    return (struct kind_counts){label != BEAT_S && label != BEAT_V, label == BEAT_S, label == BEAT_V};
}

/* Where the ECG shows no beat at all, as at a dicrotic wave or in motion, there was no premature one either. */
static void learn_from(const struct pulse *pulse, const enum beat_label *labels, struct beat_clusters *taught)
{
    for (enum beat_place place = 0; place < PLACES; place++) {
        struct kind_counts counts = one_beat(labels[place]);
        if (pulse->places[place].measures.span_s > 0 && (pulse->places[place].looks_premature || counts.normal == 0))
            clusters_add(taught, &pulse->places[place].measures, counts);
        if (labels[place])
            clusters_count_beat(taught, counts);
    }
}

static int64_t first_pulse_after(const struct pulse_buffer *buffer, double t_s)
{
    int64_t i = buffer->labelled;
    while (i > oldest_pulse(buffer) && pulse_at(buffer, i - 1)->up.half_s > t_s)
        i--;
    return i;
}

/* Of several beats in one place, a ventricular one counts before an atrial one. */
static void note(enum beat_label *noted, enum beat_label label)
{
    if (*noted != BEAT_V && (*noted != BEAT_S || label == BEAT_V))
        *noted = label;
}

bool lessons_add_beat(struct lessons *lessons, const struct pulse_buffer *buffer, double due_s, enum beat_label label,
                      bool after_gap, struct beat_clusters *taught)
{
    if (after_gap || !lessons->following || label == BEAT_Q) {
        *lessons = (struct lessons){.following = label != BEAT_Q, .taught_s = due_s + LATEST_S};
        return false;
    }
    int64_t first = first_pulse_after(buffer, lessons->taught_s), i = first;
    for (; i < buffer->labelled && pulse_at(buffer, i)->up.half_s < due_s - EARLIEST_S; i++) {
        learn_from(pulse_at(buffer, i), lessons->labels, taught);
        *lessons = (struct lessons){.following = true, .taught_s = pulse_at(buffer, i)->up.half_s};
    }
    /* Without the pulse that follows, the beat cannot be placed. */
    if (i == buffer->labelled ||
        (pulse_interval_s(buffer, i) == 0 && pulse_at(buffer, i)->up.half_s > due_s + LATEST_S))
        lessons->following = false;
    else
        note(&lessons->labels[pulse_at(buffer, i)->up.half_s <= due_s + LATEST_S ? PLACE_OWN : PLACE_HIDDEN], label);
    return i > first;
}
