#include "ecg/wide_rhythm.h"

/* A wide tachycardia is five complexes above 100 a minute, with these log odds of being ventricular. */
enum { TACHYCARDIA_BEATS = 5 };
static const float WIDE = 1, MAX_RUN_NOISE = 0.45F;
/* A slow VT can look much like a bundle branch block. It takes more such complexes, and they must come regularly. */
enum { REGULAR_BEATS = 8 };
static const float FAIRLY_WIDE = -0.3F, MAX_INTERVAL_CHANGE = 0.1F;
static const float WIDENESS_SHARE = 0.35F;
/* So many narrow beats give something to compare with, and so many of another shape are a change. */
enum { NORMAL_BEATS = 2, CHANGED_BEATS = 3 };

void wide_rhythm_init(struct wide_rhythm *rhythm)
{
    *rhythm = (struct wide_rhythm){.morphology = {.changed_s = -INFINITY, .normal_since_s = INFINITY}};
}

/* A wide beat that was the dominant one at an ordinary rate is a bundle branch block or paced. That does not hold for a
 * patient who has had narrow beats of another shape: it may be a ventricular rhythm that speeds up and slows down. */
static bool has_usual_wide_beat(const struct wide_rhythm *rhythm, const struct template *dominant)
{
    return dominant->slow_count >= WELL_KNOWN_BEATS &&
           (!rhythm->narrow_serial || rhythm->narrow_serial == dominant->serial);
}

/* One missed complex does not end a tachycardia. */
static bool continues_run(const struct wide_rhythm *rhythm, const struct qrs *qrs)
{
    bool under_way = rhythm->run >= TACHYCARDIA_BEATS && qrs->rhythm.last_s <= FAST_INTERVAL_S;
    return qrs->interval_s <= (under_way ? 2 : 1) * FAST_INTERVAL_S;
}

static void follow_run(struct wide_rhythm *rhythm, const struct qrs *qrs, bool usual)
{
    if (qrs->seen.ventricular < WIDE || qrs->seen.noise > MAX_RUN_NOISE || usual)
        rhythm->run = 0;
    else if (qrs->after_gap && rhythm->run)
        return;
    else if (!continues_run(rhythm, qrs))
        rhythm->run = 1;
    else
        rhythm->run += rhythm->run < TACHYCARDIA_BEATS;
}

static void follow_regular_run(struct wide_rhythm *rhythm, const struct qrs *qrs, bool usual)
{
    bool regular = qrs->rhythm.median_s <= FAST_INTERVAL_S &&
                   fabsf(qrs->interval_s - qrs->rhythm.last_s) <= MAX_INTERVAL_CHANGE * qrs->interval_s;
    if (rhythm->wideness < FAIRLY_WIDE || qrs->seen.noise > MAX_RUN_NOISE || usual || !(regular || qrs->after_gap))
        rhythm->regular_run = 0;
    else if (!qrs->after_gap)
        rhythm->regular_run += rhythm->regular_run < REGULAR_BEATS;
}

void wide_rhythm_add_qrs(struct wide_rhythm *rhythm, const struct qrs *qrs, const struct templates *templates)
{
    const struct template *dominant = &templates->template[templates->dominant];
    bool familiar = qrs->template == templates->dominant || qrs->dominant_similarity > FAMILIAR_SIMILARITY;
    if (dominant->count >= NORMAL_BEATS && dominant->ventricular < NOT_WIDE)
        rhythm->narrow_serial = dominant->serial;
    follow(&rhythm->wideness, qrs->seen.ventricular, WIDENESS_SHARE);
    bool usual = familiar && has_usual_wide_beat(rhythm, dominant);
    follow_run(rhythm, qrs, usual);
    follow_regular_run(rhythm, qrs, usual);
    rhythm->changed_run = familiar ? 0 : rhythm->changed_run + (rhythm->changed_run < CHANGED_BEATS);

    struct ecg_morphology *morphology = &rhythm->morphology;
    morphology->narrow = rhythm->wideness < NOT_WIDE;
    morphology->has_normal |= rhythm->narrow_serial || isfinite(dominant->normal_since_s);
    morphology->normal_since_s = templates->template[familiar ? templates->dominant : qrs->template].normal_since_s;
    if (rhythm->changed_run == CHANGED_BEATS &&
        (isfinite(dominant->normal_since_s) || dominant->count >= WELL_KNOWN_BEATS))
        morphology->changed_s = qrs->t_s;
}

bool wide_rhythm_is_tachycardia(const struct wide_rhythm *rhythm, double silent_s)
{
    return (rhythm->run >= TACHYCARDIA_BEATS || rhythm->regular_run >= REGULAR_BEATS) && silent_s < 2 * FAST_INTERVAL_S;
}
