#include "ppg/clusters.h"

#include <stddef.h>

#include "dsp/simd.h"
#include "ppg/numbers.h"

/* Beats from one focus differ by about this much. The last two are contrasts. */
static const float COUPLING_SPREAD_S = 0.06f;
static const float PAUSE_SPREAD = 0.2f; /* in sinus intervals */
static const float SIZE_SPREAD = 0.4f;
static const float SPAN_SPREAD = 0.08f;
static const float SINUS_SPREAD = 0.08f;
/* Squared distances, in those spreads: within the first a beat joins a cluster, and within the second it is similar. */
static const float SAME_CLUSTER = 0.7f;
static const float SIMILAR = 4;
/* The counts stop growing here, so that a patient's beats may change and be learned anew. */
static const float MOST_IN_CLUSTER = 32;
static const float MOST_RECENT = 600;
/* Motion and fibrillation start many clusters of normal beats, which must not crowd out a rare VPB's. */
static const float NORMAL_USEFULNESS = 0.25f;

static float total(struct kind_counts counts)
{
    return counts.normal + counts.atrial + counts.ventricular;
}

static struct kind_counts scaled(struct kind_counts counts, float factor)
{
    return (struct kind_counts){counts.normal * factor, counts.atrial * factor, counts.ventricular * factor};
}

static struct kind_counts sum(struct kind_counts a, struct kind_counts b)
{
    return (struct kind_counts){a.normal + b.normal, a.atrial + b.atrial, a.ventricular + b.ventricular};
}

static struct kind_counts limited(struct kind_counts counts, float most)
{
    return total(counts) > most ? scaled(counts, most / total(counts)) : counts;
}

static float4 square(float4 value)
{
    return value * value;
}

_Static_assert(BEAT_CLUSTERS % SIMD_WIDTH == 0, "clusters are compared four at a time");
#define OF_FOUR(first, member) ((float4){(first)[0].member, (first)[1].member, (first)[2].member, (first)[3].member})

/* Of a beat from four clusters, squared. Those from an unused cluster are not numbers. */
struct distances {
    float4 pattern, rate;
};

/* A focus whose pulse is barely there makes none at times, and its coupling then cannot be compared. */
static inline struct distances distances_from(const struct beat_cluster *first, const struct beat_measures *beat)
{
    float4 coupling_s = OF_FOUR(first, centre.coupling_s), span_s = OF_FOUR(first, centre.span_s);
    float4 size = OF_FOUR(first, centre.size), sinus_s = OF_FOUR(first, centre.sinus_s);
    float4 apart_s = float4_where((coupling_s > 0) & (float4_all(beat->coupling_s) > 0), coupling_s - beat->coupling_s);
    return (struct distances){square(apart_s * (1 / COUPLING_SPREAD_S)) +
                                  square((size - beat->size) * (1 / SIZE_SPREAD)) +
                                  square((span_s / sinus_s - beat->span_s / beat->sinus_s) * (1 / PAUSE_SPREAD)),
                              square((span_s - beat->span_s) / ((span_s + beat->span_s) * SPAN_SPREAD)) +
                                  square((sinus_s - beat->sinus_s) / ((sinus_s + beat->sinus_s) * SINUS_SPREAD))};
}

static float usefulness(const struct beat_cluster *cluster)
{
    return NORMAL_USEFULNESS * cluster->counts.normal + cluster->counts.atrial + cluster->counts.ventricular;
}

WIDEST_VECTORS static struct beat_cluster *cluster_for(struct beat_clusters *clusters,
                                                       const struct beat_measures *measures)
{
    struct beat_cluster *nearest = NULL, *weakest = clusters->clusters;
    float least = SAME_CLUSTER;
    float distances[BEAT_CLUSTERS];
    for (int i = 0; i < BEAT_CLUSTERS; i += SIMD_WIDTH) {
        struct distances four = distances_from(clusters->clusters + i, measures);
        float4_store(distances + i, four.pattern + four.rate);
    }
    for (int i = 0; i < BEAT_CLUSTERS; i++) {
        struct beat_cluster *cluster = &clusters->clusters[i];
        weakest = usefulness(cluster) < usefulness(weakest) ? cluster : weakest;
        if (distances[i] < least && total(cluster->counts) != 0 &&
            (cluster->centre.coupling_s > 0) == (measures->coupling_s > 0)) {
            least = distances[i];
            nearest = cluster;
        }
    }
    if (nearest)
        return nearest;
    *weakest = (struct beat_cluster){.centre = *measures};
    return weakest;
}

void clusters_add(struct beat_clusters *clusters, const struct beat_measures *measures, struct kind_counts counts)
{
    struct beat_cluster *cluster = cluster_for(clusters, measures);
    struct beat_measures *centre = &cluster->centre;
    cluster->counts = limited(sum(cluster->counts, counts), MOST_IN_CLUSTER);
    float share = total(counts) / total(cluster->counts);
    centre->coupling_s += share * (measures->coupling_s - centre->coupling_s);
    centre->span_s += share * (measures->span_s - centre->span_s);
    centre->size += share * (measures->size - centre->size);
    centre->sinus_s += share * (measures->sinus_s - centre->sinus_s);
}

void clusters_count_beat(struct beat_clusters *clusters, struct kind_counts counts)
{
    clusters->recent = limited(sum(clusters->recent, counts), MOST_RECENT);
}

void clusters_scale(struct beat_clusters *clusters, float factor)
{
    clusters->recent = scaled(clusters->recent, factor);
    for (int i = 0; i < BEAT_CLUSTERS; i++)
        clusters->clusters[i].counts = scaled(clusters->clusters[i].counts, factor);
}

void clusters_merge(struct beat_clusters *clusters, const struct beat_clusters *other)
{
    clusters_count_beat(clusters, other->recent);
    for (int i = 0; i < BEAT_CLUSTERS; i++)
        if (total(other->clusters[i].counts) > 0)
            clusters_add(clusters, &other->clusters[i].centre, other->clusters[i].counts);
}

static bool is_between(float value, float least, float most)
{
    return value >= least && value <= most;
}

bool clusters_are_well_formed(const struct beat_clusters *clusters)
{
    /* The bounds are wide: they only keep the arithmetic finite. */
    static const float MOST_COUNT = 1e6f, SHORTEST_S = 0.01f, LONGEST_S = 1e6f, LARGEST_SIZE = 100;
    for (int i = -1; i < BEAT_CLUSTERS; i++) {
        struct kind_counts counts = i < 0 ? clusters->recent : clusters->clusters[i].counts;
        if (!is_between(counts.normal, 0, MOST_COUNT) || !is_between(counts.atrial, 0, MOST_COUNT) ||
            !is_between(counts.ventricular, 0, MOST_COUNT))
            return false;
    }
    for (int i = 0; i < BEAT_CLUSTERS; i++) {
        const struct beat_measures *centre = &clusters->clusters[i].centre;
        bool measured = is_between(centre->coupling_s, 0, LONGEST_S) && is_between(centre->size, 0, LARGEST_SIZE) &&
                        is_between(centre->span_s, SHORTEST_S, LONGEST_S) &&
                        is_between(centre->sinus_s, SHORTEST_S, LONGEST_S);
        if (!measured && total(clusters->clusters[i].counts) > 0)
            return false;
    }
    return true;
}

static float4 resemblance(float4 distance)
{
    return 1 / square(1 + distance);
}

WIDEST_VECTORS struct cluster_votes clusters_vote(const struct beat_clusters *clusters,
                                                  const struct beat_measures *measures)
{
    enum { KIND_COUNT = 3 };
    float4 alike[KIND_COUNT] = {0}, similar[KIND_COUNT] = {0};
    for (const struct beat_cluster *first = clusters->clusters; first < clusters->clusters + BEAT_CLUSTERS;
         first += SIMD_WIDTH) {
        const float4 counts[KIND_COUNT] = {OF_FOUR(first, counts.normal), OF_FOUR(first, counts.atrial),
                                           OF_FOUR(first, counts.ventricular)};
        mask4 used = counts[0] + counts[1] + counts[2] != 0;
        struct distances distances = distances_from(first, measures);
        float4 in_all = float4_where(used, resemblance(distances.pattern + distances.rate));
        float4 roughly = float4_where(used, resemblance(distances.pattern / SIMILAR));
#pragma GCC unroll 3
        for (int kind = 0; kind < KIND_COUNT; kind++) {
            alike[kind] += in_all * counts[kind];
            similar[kind] += roughly * counts[kind];
        }
    }
    return (struct cluster_votes){{float4_sum(alike[0]), float4_sum(alike[1]), float4_sum(alike[2])},
                                  {float4_sum(similar[0]), float4_sum(similar[1]), float4_sum(similar[2])}};
}
