/* Labels a QRS from how it differs from this patient's normal beat, how its kind behaves, and its timing. */
#pragma once

#include "ecg/pacing.h"
#include "ecg/templates.h"

/* How ventricular the beats of one template have been found. */
struct template_class {
    unsigned serial;
    int count;
    float log_odds;
};

/* What one beat leaves for labelling the next. */
struct classifier {
    float last_similarity, last_ventricular; /* of the beat before, against the dominant shape */
    float similarity_to_last;
    float usual_distance[MAX_LEADS], usual_p_likeness[MAX_LEADS]; /* of the dominant shape's own beats */
    int usual_count;
    struct template_class template_class[MAX_TEMPLATES];
    struct pacing pacing;
};

/* `next` is NULL if no beat follows in time. The beat's time is left to fiducial.h. */
struct beat classifier_label(struct classifier *classifier, const struct ecg_model *model,
                             const struct templates *templates, const struct qrs *qrs, const struct qrs *next);
