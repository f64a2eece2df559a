#include "ppg/finder.h"

#include "ppg/numbers.h"
#include "ppg/quality.h"

/* No heart that makes pulses beats faster than about 270 a minute. */
static const double REFRACTORY_S = 0.22;
/* An upstroke cut by the edge of the stretch has no trustworthy height or time. */
static const int EDGE_POINTS = 3;

void finder_start(struct finder *finder, int64_t point)
{
    finder->scanned = point + EDGE_POINTS;
    finder->count = finder->judged = 0;
    finder->bump_slope = finder->bump_certainty = 0;
}

static const struct upstroke *upstroke(const struct finder *finder, int64_t i)
{
    return &finder->upstrokes[(uint64_t)i % FINDER_UPSTROKES];
}

static float certainty(const struct finder *finder, int64_t i)
{
    const struct upstroke *u = upstroke(finder, i);
    for (int64_t j = finder->count - 1; j >= 0 && j >= finder->count - FINDER_UPSTROKES; j--) {
        const struct upstroke *other = upstroke(finder, j);
        double after_s = u->half_s - other->half_s;
        float share = fabs(after_s) < REFRACTORY_S ? 1 : after_s > 0 && after_s < 0.45 ? 0.55f : 0.2f;
        if (after_s < 2.6 && u->slope < share * other->slope)
            return 0;
    }
    return 1;
}

bool finder_next(struct finder *finder, const struct wave *wave, struct train *train)
{
    for (; finder->scanned < wave->end - (wave->open ? UPSTROKE_REACH : EDGE_POINTS); finder->scanned++)
        finder->count += upstroke_at(wave, finder->scanned, &finder->upstrokes[finder->count % FINDER_UPSTROKES]);

    while (finder->judged < finder->count) {
        const struct upstroke *u = upstroke(finder, finder->judged);
        if (wave->open && u->steepest + FINDER_LOOKAHEAD > wave->end)
            break;
        float sure = certainty(finder, finder->judged++);
        const struct pulse *last = train->count ? train_at(train, train->count - 1) : NULL;
        if (sure < 0.5f || (last && u->half_s - last->up.half_s < REFRACTORY_S)) {
            finder->bump_slope = larger(finder->bump_slope, u->slope);
            finder->bump_certainty = larger(finder->bump_certainty, sure);
            continue;
        }
        struct pulse *pulse = train_edit(train, train->count++);
        *pulse = (struct pulse){
            .up = *u, .certainty = sure, .bump_slope = finder->bump_slope, .bump_certainty = finder->bump_certainty};
        quality_measure(pulse, last, wave);
        finder->bump_slope = finder->bump_certainty = 0;
        return true;
    }
    return false;
}

float finder_waiting_rise(const struct finder *finder)
{
    float rise = 0;
    for (int64_t i = finder->judged; i < finder->count; i++)
        rise = larger(rise, upstroke(finder, i)->rise);
    return rise;
}
