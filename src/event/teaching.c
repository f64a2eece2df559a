#include "event/codecs.h"

#include "base/array.h"

static const char *const DISCARD_CAUSES[] = {NULL, "relearn", "identity"};

enum { CLUSTER_NUMBERS = 7, COUNT_NUMBERS = 3 };

static void write_cluster(const struct beat_cluster *cluster, struct json_writer *w)
{
    const struct beat_measures *centre = &cluster->centre;
    const struct kind_counts *counts = &cluster->counts;
    const float row[CLUSTER_NUMBERS] = {centre->coupling_s, centre->span_s, centre->size,       centre->sinus_s,
                                        counts->normal,     counts->atrial, counts->ventricular};
    if (counts->normal + counts->atrial + counts->ventricular > 0)
        jw_floats(w, NULL, row, CLUSTER_NUMBERS, 3);
}

void write_teaching(const struct event *event, struct json_writer *w)
{
    const struct teaching *learned = &event->teaching->learned;
    const struct kind_counts *recent = &learned->beats.recent;
    jw_number(w, "taught", event->t_s - event->teaching->age_s, 3);
    jw_string(w, "discarded", DISCARD_CAUSES[event->teaching->discarded]);
    if (isnan(event->teaching->age_s))
        return;
    jw_object(w, "learned");
    jw_floats(w, "beats", (const float[]){recent->normal, recent->atrial, recent->ventricular}, COUNT_NUMBERS, 3);
    jw_array(w, "clusters");
    for (size_t i = 0; i < BEAT_CLUSTERS; i++)
        write_cluster(&learned->beats.clusters[i], w);
    jw_end_array(w);
    jw_number(w, "bias_vpbs", learned->bias.vpbs, 3);
    jw_floats(w, "bias", learned->bias.excess, COUNT_OF(learned->bias.excess), 5);
    jw_end_object(w);
}

static bool read_learned(const json_t *object, struct teaching *learned)
{
    const json_t *clusters = json_object_get(object, "clusters");
    float row[CLUSTER_NUMBERS];
    read_floats(json_object_get(object, "beats"), row, COUNT_NUMBERS);
    learned->beats.recent = (struct kind_counts){row[0], row[1], row[2]};
    for (size_t i = 0; i < json_array_size(clusters) && i < BEAT_CLUSTERS; i++) {
        read_floats(json_array_get(clusters, i), row, CLUSTER_NUMBERS);
        learned->beats.clusters[i] = (struct beat_cluster){{row[0], row[1], row[2], row[3]}, {row[4], row[5], row[6]}};
    }
    learned->bias.vpbs = (float)number_member(object, "bias_vpbs");
    read_floats(json_object_get(object, "bias"), learned->bias.excess, COUNT_OF(learned->bias.excess));
    return clusters_are_well_formed(&learned->beats) && pulse_bias_is_well_formed(&learned->bias);
}

bool read_teaching(const json_t *object, struct parsed_event *parsed)
{
    struct teaching_event *teaching = &parsed->payload.teaching;
    teaching->age_s = parsed->event.t_s - number_member(object, "taught");
    teaching->discarded = NAMED_MEMBER(object, "discarded", DISCARD_CAUSES, NOT_DISCARDED);
    return isnan(teaching->age_s) || read_learned(json_object_get(object, "learned"), &teaching->learned);
}
