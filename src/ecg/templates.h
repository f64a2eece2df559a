/* The shapes of this patient's beats, and which of them is the normal one. Labels play no part in either, so a
 * wrong label cannot feed itself. */
#pragma once

#include "ecg/qrs.h"

enum { MAX_TEMPLATES = 10 };

struct template
{
    struct complex complex;
    unsigned serial; /* tells it from others that have had its place */
    int count;       /* beats so far, up to a limit; 0 for a free place */
    float weight;    /* beats of late */
    /* Running means over its beats: */
    float ventricular, noise;
    float false_qrs; /* log odds that it is a P wave or a pacing spike */
    struct spike spike;
    float earliness, pause; /* logarithms of the intervals before and after, over the mean interval */
    float interval_s, interval_spread;
    float usual_interval_s;    /* over minutes */
    float repeats;             /* how often it follows itself */
    float mismatch[MAX_LEADS]; /* 1 - similarity */
};

struct templates {
    struct template template[MAX_TEMPLATES];
    int dominant, latest;
    int beats_without_dominant;
    float total_weight;
    unsigned serial;
};

struct match {
    int template; /* the nearest, or -1 while there is none */
    struct alignment nearest, dominant;
    int runner_up;
    float runner_up_similarity;
};

struct match templates_match(const struct templates *templates, const struct qrs *qrs);
/* The template whose shape the complex has, or NULL. */
struct template *templates_same_shape(struct templates *templates, const struct qrs *qrs, const struct match *match);
/* Adds the beat to the template that it matches, or starts one with it. Returns which. */
int templates_learn(struct templates *templates, const struct qrs *qrs, const struct match *match);

static inline float template_share(const struct templates *templates, int template)
{
    return templates->template[template].weight / templates->total_weight;
}
