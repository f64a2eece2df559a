#include "ppg/ectopy.h"

#include "ppg/pause_features.h"
#include "ppg/pulse_features.h"

/* The three decisions. A beat is a VPB from the first probability on. That lies below a half because a pulse wave
 * leaves many VPBs in doubt, and here about as many are missed as are claimed wrongly. Failing that, a beat is atrial
 * from the second probability of being premature. Turbulence after an atrial beat means something else, and one such
 * tachogram spoils a small mean, so a tachogram needs the third. */
static const float VPB_PROBABILITY = 0.25f;
static const float PREMATURE_PROBABILITY = 0.4f;
static const float TACHOGRAM_PROBABILITY = 0.4f;
/* Below this probability of a premature beat the pause network is not asked, which only saves time. */
static const float WORTH_ASKING_PROBABILITY = 0.02f;
/* From this probability on a beat looks premature, and enters the clusters. */
static const float LOOKS_PREMATURE_PROBABILITY = 0.1f;
/* The kinds count as told apart once the VPBs among the latest premature beats are expected to be called this well, as
 * an F1 score. They stay so down to the lower one, so that the words on the screen do not keep changing. */
static const float TOLD_APART_SCORE = 0.75f, STILL_TOLD_APART_SCORE = 0.65f;
static const float SCORED_BEATS = 20, LEAST_SCORED_BEATS = 2;

/* Against what an ECG has shown of like beats, the networks' view of the kind counts as so many of them. */
static const float NETWORKS_WORTH_BEATS = 3;

static const float SUREST_LOG_ODDS = 12;

void ectopy_add_pulse(struct ectopy *ectopy, struct pulse_buffer *buffer, int64_t i, const struct models *models)
{
    struct features features;
    features.count = 0;
    pulse_to_edit(buffer, i)->irregularity = interval_irregularity(buffer, i);
    pulse_describe(buffer, i, &ectopy->usual, &features);
    context_add_pulse(&ectopy->context, models, pulse_at(buffer, i)->up.half_s, &features);
    usual_pulse_add(&ectopy->usual, buffer, i);
}

/* From the log odds of an atrial and of a ventricular beat against a normal one. */
static struct kind_counts probabilities_of(const float *log_odds)
{
    float atrial = expf(bounded(log_odds[KIND_ATRIAL], -2 * SUREST_LOG_ODDS, SUREST_LOG_ODDS));
    float ventricular = expf(bounded(log_odds[KIND_VENTRICULAR], -2 * SUREST_LOG_ODDS, SUREST_LOG_ODDS));
    float normal = 1 / (1 + atrial + ventricular);
    return (struct kind_counts){normal, atrial * normal, ventricular * normal};
}

/* What the two networks say of a pulse: their mean, and how far the pause network lies above that. */
struct opinions {
    float mean[ECTOPY_OUTPUTS], spread[ECTOPY_OUTPUTS];
};

static struct opinions ask_networks(const struct ectopy *ectopy, const struct pulse_buffer *buffer, int64_t i,
                                    const struct models *models)
{
    struct opinions opinions = {0};
    double t_s = pulse_at(buffer, i)->up.half_s;
    context_classify(&ectopy->context, models, t_s, (int)(buffer->graded - 1 - i), opinions.mean);
    float normal = probabilities_of(opinions.mean + PLACE_HIDDEN * KINDS).normal *
                   probabilities_of(opinions.mean + PLACE_OWN * KINDS).normal;
    struct features features;
    features.count = 0;
    if (1 - normal < WORTH_ASKING_PROBABILITY || !pause_describe(buffer, i, &ectopy->usual, &features))
        return opinions;
    float second[ECTOPY_OUTPUTS];
    models_ask(models, MODEL_PAUSE, t_s, &features, second);
    for (int k = 0; k < ECTOPY_OUTPUTS; k++) {
        opinions.spread[k] = (second[k] - opinions.mean[k]) / 2;
        opinions.mean[k] += opinions.spread[k];
    }
    return opinions;
}

/* All zeros if an interval around the beat is not known. */
static struct beat_measures measure(const struct pulse_buffer *buffer, int64_t i, enum beat_place place,
                                    const struct usual_pulse *usual)
{
    float in_s = pulse_interval_s(buffer, i), out_s = pulse_interval_s(buffer, i + 1);
    if (in_s == 0 || (place == PLACE_OWN && out_s == 0))
        return (struct beat_measures){0};
    if (place == PLACE_HIDDEN)
        return (struct beat_measures){.span_s = in_s, .sinus_s = usual->interval_s.value};
    float size = smaller(pulse_at(buffer, i)->up.slope / usual->slope.value, 2);
    return (struct beat_measures){in_s, in_s + out_s, size, usual->interval_s.value};
}

/* Evidence grows with the logarithm of a count, and the first beat is the most telling. */
static void describe_counts(struct kind_counts counts, struct features *features)
{
    features_add(features, logf(1 + 4 * counts.normal));
    features_add(features, logf(1 + 4 * counts.atrial));
    features_add(features, logf(1 + 4 * counts.ventricular));
}

/* Returns the counts of the beats that are like this one. */
static struct kind_counts describe_clusters(const struct beat_clusters *clusters, const struct beat_measures *measures,
                                            struct features *features)
{
    bool has_beats = clusters->recent.normal + clusters->recent.atrial + clusters->recent.ventricular > 0;
    struct cluster_votes votes =
        has_beats && measures->span_s > 0 ? clusters_vote(clusters, measures) : (struct cluster_votes){0};
    describe_counts(votes.alike, features);
    describe_counts(votes.similar, features);
    describe_counts(clusters->recent, features);
    return votes.alike;
}

/* However sure the networks are of a premature beat's kind, enough like beats on the ECG must outweigh them. */
static struct kind_counts with_taught_kind(struct kind_counts chances, struct kind_counts taught)
{
    float premature = chances.atrial + chances.ventricular;
    float ventricular = (NETWORKS_WORTH_BEATS * chances.ventricular + premature * taught.ventricular) /
                        (NETWORKS_WORTH_BEATS + taught.atrial + taught.ventricular);
    return (struct kind_counts){chances.normal, larger(premature - ventricular, 0), ventricular};
}

/* The patient network's outputs are added to the other two's mean. */
static struct kind_counts weigh_for_patient(const struct ectopy *ectopy, const struct pulse *pulse,
                                            enum beat_place place, const struct opinions *opinions,
                                            const struct beat_clusters *taught, const struct models *models)
{
    struct features features;
    features.count = 0;
    features_add(&features, place);
    for (int kind = 0; kind < KINDS; kind++)
        features_add(&features, bounded(opinions->mean[place * KINDS + kind], -SUREST_LOG_ODDS, SUREST_LOG_ODDS));
    for (int kind = 0; kind < KINDS; kind++)
        features_add(&features, bounded(opinions->spread[place * KINDS + kind], -3, 3));
    features_add(&features, pulse->quality);
    features_add(&features, ectopy->usual.lasting_irregularity.value);
    describe_clusters(&ectopy->seen, &pulse->places[place].measures, &features);
    struct kind_counts taught_alike = describe_clusters(taught, &pulse->places[place].measures, &features);
    float log_odds[KINDS];
    models_ask(models, MODEL_PATIENT, pulse->up.half_s, &features, log_odds);
    for (int kind = 0; kind < KINDS; kind++)
        log_odds[kind] += features.values[1 + kind];
    return with_taught_kind(probabilities_of(log_odds), taught_alike);
}

static void remember(struct beat_clusters *seen, struct pulse *pulse, enum beat_place place,
                     const struct opinions *opinions)
{
    struct kind_counts chances = probabilities_of(opinions->mean + place * KINDS);
    pulse->places[place].looks_premature = 1 - chances.normal >= LOOKS_PREMATURE_PROBABILITY;
    if (pulse->places[place].looks_premature && pulse->places[place].measures.span_s > 0)
        clusters_add(seen, &pulse->places[place].measures, chances);
    if (place == PLACE_HIDDEN) /* There is no normal beat without a pulse. */
        chances.normal = 0;
    clusters_count_beat(seen, chances);
}

static struct beat_estimate decide(struct ectopy *ectopy, struct kind_counts chances)
{
    float premature = smaller(chances.atrial + chances.ventricular, 1);
    struct beat_estimate estimate = {BEAT_N, premature, chances.ventricular,
                                     chances.ventricular < TACHOGRAM_PROBABILITY};
    if (chances.ventricular >= VPB_PROBABILITY)
        estimate.label = BEAT_V;
    else if (premature >= PREMATURE_PROBABILITY)
        estimate.label = BEAT_S;
    bool called = estimate.label == BEAT_V;
    if (estimate.label != BEAT_N) {
        running_mean_add(&ectopy->right_calls, called ? chances.ventricular : 0, 1, SCORED_BEATS);
        running_mean_add(&ectopy->calls_and_vpbs, (float)called + chances.ventricular, 1, SCORED_BEATS);
    }
    return estimate;
}

struct pulse_labels ectopy_classify(struct ectopy *ectopy, struct pulse_buffer *buffer, int64_t i,
                                    const struct beat_clusters *taught, const struct models *models)
{
    struct pulse *pulse = pulse_to_edit(buffer, i);
    struct opinions opinions = ask_networks(ectopy, buffer, i, models);
    struct pulse_labels labels = {.places[PLACE_HIDDEN].label = BEAT_N};
    for (enum beat_place place = pulse_may_hide_beat(buffer, i) ? PLACE_HIDDEN : PLACE_OWN; place < PLACES; place++) {
        pulse->places[place].measures = measure(buffer, i, place, &ectopy->usual);
        labels.places[place] = decide(ectopy, weigh_for_patient(ectopy, pulse, place, &opinions, taught, models));
        remember(&ectopy->seen, pulse, place, &opinions);
    }
    float least = ectopy->tells_kinds_apart ? STILL_TOLD_APART_SCORE : TOLD_APART_SCORE;
    ectopy->tells_kinds_apart = ectopy->right_calls.weight >= LEAST_SCORED_BEATS &&
                                2 * ectopy->right_calls.value > least * ectopy->calls_and_vpbs.value;
    labels.kind_in_doubt = !ectopy->tells_kinds_apart;
    return labels;
}
