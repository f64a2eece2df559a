#include "ecg/templates.h"

#include <string.h>

/* Breathing moves the beats of one focus this far apart, and noise further. */
static const float JOIN_SIMILARITY = 0.92F, JOIN_NOISE_ALLOWANCE = 0.3F;
/* A beat this like the dominant shape needs no search; templates this alike are one. */
static const float SAME_SIMILARITY = 0.95F;
/* Weights fade over about a hundred beats; faster when the dominant shape has vanished, as on a change of lead. */
static const float FADE = 0.01F, VANISHED_FADE = 0.15F;
enum { VANISHED_BEATS = 6, SHAPE_MEMORY = 12, TRAIT_MEMORY = 16, MAX_COUNT = 256 };
/* A fast ventricular run hardly counts, so that the normal shape is not forgotten during a lasting tachycardia. */
static const float RUN_WEIGHT = 0.1F;
/* A shape with this many beats is no chance likeness. */
enum { SETTLED_BEATS = 3 };
/* What makes the normal shape: each is set against the logarithm of how common it is. */
static const float VENTRICULAR_PENALTY = 0.35F, MAX_VENTRICULAR = 4, EARLY_PENALTY = 4, NOISE_PENALTY = 2;
static const float INCUMBENT_BONUS = 0.3F;

struct match templates_match(const struct templates *templates, const struct qrs *qrs)
{
    struct match match = {.template = -1, .runner_up = -1};
    const struct template *dominant = &templates->template[templates->dominant];
    if (!dominant->count)
        return match;
    match.template = templates->dominant;
    match.nearest = match.dominant = complex_align(&qrs->complex, &dominant->complex, qrs->seen.weight);
    for (int i = 0; i < MAX_TEMPLATES && match.dominant.similarity < SAME_SIMILARITY; i++) {
        if (i == templates->dominant || !templates->template[i].count)
            continue;
        struct alignment alignment = complex_align(&qrs->complex, &templates->template[i].complex, qrs->seen.weight);
        if (alignment.similarity > match.nearest.similarity) {
            match.runner_up = match.template;
            match.runner_up_similarity = match.nearest.similarity;
            match.template = i;
            match.nearest = alignment;
        } else if (alignment.similarity > match.runner_up_similarity) {
            match.runner_up = i;
            match.runner_up_similarity = alignment.similarity;
        }
    }
    return match;
}

static float joining_similarity(const struct qrs *qrs)
{
    return JOIN_SIMILARITY - JOIN_NOISE_ALLOWANCE * qrs->seen.noise;
}

struct template *templates_same_shape(struct templates *templates, const struct qrs *qrs, const struct match *match)
{
    bool same = match->template >= 0 && match->nearest.similarity >= joining_similarity(qrs);
    return same ? &templates->template[match->template] : NULL;
}

/* The latest beat still waits for its label, so its template stays. */
static int free_a_template(struct templates *templates)
{
    int lightest = -1;
    for (int i = 0; i < MAX_TEMPLATES; i++) {
        const struct template *template = &templates->template[i];
        if (template->count && (i == templates->dominant || i == templates->latest))
            continue;
        if (lightest < 0 || template->weight < templates->template[lightest].weight)
            lightest = i;
    }
    memset(&templates->template[lightest], 0, sizeof(struct template));
    templates->template[lightest].serial = ++templates->serial;
    templates->template[lightest].normal_since_s = INFINITY;
    return lightest;
}

static void blend_shape(struct template *template, const struct qrs *qrs, const struct alignment *alignment)
{
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        const struct complex_lead *beat = &qrs->complex.lead[lead];
        struct complex_lead *model = &template->complex.lead[lead];
        if (!beat->present)
            continue;
        if (model->present)
            follow(&template->mismatch[lead], 1 - alignment->lead_similarity[lead],
                   share_of(template->count - 1, TRAIT_MEMORY));
        float share = share_of(template->count, SHAPE_MEMORY);
        complex_blend(model, beat, alignment->shift, share * (1 - qrs->seen.lead[lead].noise));
    }
}

static void blend_traits(struct template *template, const struct qrs *qrs, bool repeated)
{
    float share = share_of(template->count, TRAIT_MEMORY);
    const struct candidate *seen = &qrs->seen;
    follow(&template->ventricular, seen->ventricular, share);
    follow(&template->noise, seen->noise, share);
    if (template->count == 1)
        template->false_qrs = qrs->false_qrs;
    follow(&template->spike.over_rest, seen->spike.over_rest, share);
    follow(&template->spike.over_qrs, seen->spike.over_qrs, share);
    follow(&template->earliness, log_ratio(qrs->interval_s, qrs->rhythm.mean_s), share);
    fade_towards(&template->repeats, repeated, share);
    if (template->count > 1)
        follow(&template->interval_spread, fabsf(log_ratio(qrs->interval_s, template->interval_s)),
               share_of(template->count - 1, TRAIT_MEMORY));
    /* The first interval of a shape belongs to the rhythm before it, and so gives way to the second. */
    follow(&template->usual_interval_s, qrs->interval_s, template->count > 1 ? 1.0F / (template->count - 1) : 1);
    follow(&template->interval_s, qrs->interval_s, share);
}

static void update_weights(struct templates *templates, int joined)
{
    struct template *template = &templates->template[joined];
    bool run = template_is_ventricular_run(template);
    float gain = run ? RUN_WEIGHT : 1;
    if (joined == templates->dominant)
        templates->beats_without_dominant = 0;
    else if (templates->beats_without_dominant < VANISHED_BEATS)
        templates->beats_without_dominant++;
    else if (template->count > VANISHED_BEATS && !run)
        templates->template[templates->dominant].weight *= 1 - VANISHED_FADE;
    template->weight += gain;
    templates->total_weight = 0;
    for (int i = 0; i < MAX_TEMPLATES; i++) {
        float *weight = &templates->template[i].weight;
        /* Stops short of denormal numbers, which are slow. */
        templates->total_weight += *weight *= *weight > 1e-6F ? 1 - FADE * gain : 1;
    }
}

static float normality(const struct template *template)
{
    return logf(template->weight) -
           VENTRICULAR_PENALTY * bounded(template->ventricular, -MAX_VENTRICULAR, MAX_VENTRICULAR) +
           EARLY_PENALTY * bounded(template->earliness, -1, 0) - NOISE_PENALTY * template->noise;
}

static void choose_dominant(struct templates *templates, int challenger)
{
    const struct template *incumbent = &templates->template[templates->dominant];
    const struct template *template = &templates->template[challenger];
    /* However long a ventricular tachycardia lasts, it never takes the place of a normal beat. */
    if (template == incumbent || (template_is_ventricular_run(template) && isfinite(incumbent->normal_since_s)))
        return;
    if (normality(template) > normality(incumbent) + INCUMBENT_BONUS) {
        templates->dominant = challenger;
        templates->beats_without_dominant = 0;
    }
}

static void note_dominant_beat(struct template *dominant, const struct qrs *qrs)
{
    /* Fast beats count against it, or the missed beats of a long tachycardia would add up. */
    if (dominant->slow_count < WELL_KNOWN_BEATS)
        dominant->slow_count += qrs->rhythm.median_s > FAST_INTERVAL_S ? 1 : -(dominant->slow_count > 0);
    if (isinf(dominant->normal_since_s) && dominant->count >= SETTLED_BEATS &&
        (dominant->ventricular < NOT_WIDE || dominant->slow_count >= WELL_KNOWN_BEATS))
        dominant->normal_since_s = qrs->t_s;
}

/* Two templates that have grown alike would split one shape's weight. Returns the one that is left. */
static int merge_if_alike(struct templates *templates, int joined, int other, const float *lead_weights)
{
    bool keep_other =
        other == templates->dominant ||
        (joined != templates->dominant && templates->template[other].weight > templates->template[joined].weight);
    int kept = keep_other ? other : joined, dropped = keep_other ? joined : other;
    struct template *keep = &templates->template[kept], *drop = &templates->template[dropped];
    /* A beat that waits for its label must keep its template: the latest does, and all do while learning. */
    if (dropped == templates->latest || keep->count < SHAPE_MEMORY ||
        complex_align(&drop->complex, &keep->complex, lead_weights).similarity < SAME_SIMILARITY)
        return joined;
    keep->weight += drop->weight;
    drop->weight = 0;
    drop->count = 0;
    return kept;
}

int templates_learn(struct templates *templates, const struct qrs *qrs, const struct match *match)
{
    struct template *before = &templates->template[templates->latest];
    if (before->count && !qrs->after_gap)
        follow(&before->pause, log_ratio(qrs->interval_s, qrs->rhythm.mean_s), share_of(before->count, TRAIT_MEMORY));

    bool joins = templates_same_shape(templates, qrs, match);
    int joined = joins ? match->template : free_a_template(templates);
    struct template *template = &templates->template[joined];
    template->count += template->count < MAX_COUNT;
    blend_shape(template, qrs, joins ? &match->nearest : &(struct alignment){0});
    blend_traits(template, qrs, joins && joined == templates->latest);
    if (joins && match->runner_up >= 0 && match->runner_up_similarity >= joining_similarity(qrs))
        joined = merge_if_alike(templates, joined, match->runner_up, qrs->seen.weight);
    update_weights(templates, joined);
    choose_dominant(templates, joined);
    if (joined == templates->dominant)
        note_dominant_beat(&templates->template[joined], qrs);
    return templates->latest = joined;
}
