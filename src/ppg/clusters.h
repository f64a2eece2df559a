/* A patient's premature beats, and the normal ones that look premature, gathered into clusters. Beats from one focus
 * repeat their coupling, pause and size, so what is known of some of them says much about the next.
 * They hold physical measures and counts, and nothing from inside a network. All zeros to start. */
#pragma once

#include <stdbool.h>

/* A heart beat as the pulse wave shows it. */
struct beat_measures {
    float coupling_s; /* from the pulse before; 0 if the beat made no pulse */
    float span_s;     /* from the pulse before to the pulse after */
    float size;       /* the slope of its upstroke over that of a usual pulse; 0 if it made no pulse */
    float sinus_s;    /* the usual interval at the time */
};

/* Fractions, because they fade. */
struct kind_counts {
    float normal, atrial, ventricular;
};

enum { BEAT_CLUSTERS = 24 };

struct beat_clusters {
    struct kind_counts recent; /* of all the latest beats, which also shows that a patient has no premature ones */
    struct beat_cluster {
        struct beat_measures centre;
        struct kind_counts counts; /* all zeros in an unused cluster. "Normal" beats looked premature, but were not. */
    } clusters[BEAT_CLUSTERS];
};

/* Adds a beat to the cluster that it resembles, or starts one in place of the least useful. */
void clusters_add(struct beat_clusters *clusters, const struct beat_measures *measures, struct kind_counts counts);
/* Adds a heart beat, premature or not, to the totals. */
void clusters_count_beat(struct beat_clusters *clusters, struct kind_counts counts);
/* Multiplies every count. */
void clusters_scale(struct beat_clusters *clusters, float factor);
void clusters_merge(struct beat_clusters *clusters, const struct beat_clusters *other);
/* For ones that were read from elsewhere. */
bool clusters_are_well_formed(const struct beat_clusters *clusters);

/* The clusters' counts, each weighted by how much it resembles a beat. */
struct cluster_votes {
    struct kind_counts alike;   /* in every measure */
    struct kind_counts similar; /* roughly, and at any heart rate */
};
struct cluster_votes clusters_vote(const struct beat_clusters *clusters, const struct beat_measures *measures);
