/* The shapes of this patient's beats, and which of them is the normal one. Labels play no part in either, so a
 * wrong label cannot feed itself. */
#pragma once

#include "ecg/qrs.h"

enum { MAX_TEMPLATES = 10, WELL_KNOWN_BEATS = 16 };
/* Above 100 a minute. */
static const float FAST_INTERVAL_S = 0.6F;
/* Complexes below these log odds of being ventricular were conducted the usual way. */
static const float NOT_WIDE = -1;
/* A beat this like a shape is of its kind, even if it is too unlike to join its template. */
static const float FAMILIAR_SIMILARITY = 0.75F;

struct template
{
    struct complex complex;
    unsigned serial;       /* differs from that of earlier templates in the same slot */
    int count;             /* beats so far, up to a limit; 0 for a free slot */
    int slow_count;        /* those of them that came as the dominant shape, and not fast */
    double normal_since_s; /* when it was first both dominant and either narrow or slow; else INFINITY */
    float weight;          /* beats of late */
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

static inline bool template_is_ventricular_run(const struct template *template)
{
    return template->ventricular > 0 && template->interval_s<FAST_INTERVAL_S &&template->repeats> 0.5F;
}

static inline float template_share(const struct templates *templates, int template)
{
    return templates->template[template].weight / templates->total_weight;
}
