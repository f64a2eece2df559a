#include "rhythm/irregularity.h"

#include "dsp/rank.h"

/* About 40 s of beats, sought further back when noise has taken some. */
enum { WINDOW_INTERVALS = 48, FEWEST_STEPS = 20, RECENT_INTERVALS = 4, FAR_APART = 7 };
static const double REACH_S = 120;
static const double SHORTEST_MS = 240;
static const double LONGEST_MS = 2500;

/* Steps of sinus rhythm are mostly under the fine scale, AF's about the coarse one. */
static const float FINE = 0.02f;
static const float MEDIUM = 0.05f;
static const float COARSE = 0.15f;

/* Newest first. */
struct window {
    int count;
    float ms[WINDOW_INTERVALS];
    bool joined[WINDOW_INTERVALS]; /* to the one before it in the array, with no interval left out between */
    bool at_vpb[WINDOW_INTERVALS];
};

struct mean {
    float sum;
    int count;
};

static float soft_count(float step, float scale)
{
    return step * step / (step * step + scale * scale);
}

static void add_step(struct mean *mean, float step, float scale)
{
    mean->sum += soft_count(step, scale);
    mean->count++;
}

/* Leans towards `prior` by one step's weight, so that it exists without any. */
static float mean_or(struct mean mean, float prior)
{
    return (mean.sum + prior) / (float)(mean.count + 1);
}

static float step_between(float a_ms, float b_ms)
{
    return 2 * fabsf(a_ms - b_ms) / (a_ms + b_ms);
}

bool irregularity_is_usable(const struct history *history, int back)
{
    if (back + 1 >= history->count)
        return false;
    const struct past_beat *end = history_at(history, back);
    return end->interval_ticks >= SHORTEST_MS * HISTORY_TICKS_PER_MS &&
           end->interval_ticks <= LONGEST_MS * HISTORY_TICKS_PER_MS && end->label != BEAT_Q &&
           history_at(history, back + 1)->label != BEAT_Q;
}

static bool is_at_vpb(const struct history *history, int back)
{
    const struct past_beat *end = history_at(history, back);
    return end->label == BEAT_V || end->pulseless == BEAT_V || history_at(history, back + 1)->label == BEAT_V;
}

/* Returns how many intervals are joined to a neighbour. */
static int gather(const struct history *history, bool with_vpbs, struct window *window)
{
    int beats = history_count_since(history, history_at(history, 0)->clock_s - REACH_S);
    int steps = 0;
    bool joined = false;
    window->count = 0;
    for (int back = 0; back < beats && window->count < WINDOW_INTERVALS; back++) {
        bool usable = irregularity_is_usable(history, back) && (with_vpbs || !is_at_vpb(history, back));
        if (usable) {
            const struct past_beat *end = history_at(history, back);
            int i = window->count++;
            window->ms[i] = past_interval_ms(end);
            window->joined[i] = joined;
            window->at_vpb[i] = is_at_vpb(history, back);
            steps += joined;
        }
        joined = usable;
    }
    return steps;
}

static float step_to_best_recent(const float *ms, int i)
{
    float best = INFINITY;
    for (int k = 1; k <= RECENT_INTERVALS; k++) {
        float apart = fabsf(ms[i] - ms[i - k]);
        best = apart < best ? apart : best;
    }
    return best / ms[i];
}

static void add_sequence(const struct window *window, struct mean *means)
{
    const float *ms = window->ms;
    int run = 0; /* joined intervals before this one */
    int vpbs = window->at_vpb[0];
    float last_step = 0;
    for (int i = 1; i < window->count; i++) {
        float step = step_between(ms[i], ms[i - 1]);
        run = window->joined[i] ? run + 1 : 0;
        vpbs += window->at_vpb[i];
        if (i >= FAR_APART)
            add_step(&means[STEPS_FAR_APART], step_between(ms[i], ms[i - FAR_APART]), MEDIUM);
        if (i >= RECENT_INTERVALS)
            add_step(&means[STEPS_TO_BEST_RECENT], step_to_best_recent(ms, i), FINE);
        if (run >= 1) {
            add_step(&means[STEPS_FINE], step, FINE);
            add_step(&means[STEPS_MEDIUM], step, MEDIUM);
            add_step(&means[STEPS_COARSE], step, COARSE);
            if (!window->at_vpb[i] && !window->at_vpb[i - 1])
                add_step(&means[STEPS_WITHOUT_VPBS], step, MEDIUM);
        }
        if (run >= 2) {
            add_step(&means[STEPS_TWO_APART], step_between(ms[i], ms[i - 2]), MEDIUM);
            add_step(&means[STEPS_STEADIEST_RUN], step > last_step ? step : last_step, MEDIUM);
            add_step(&means[BENDS], step_between(ms[i] + ms[i - 2], 2 * ms[i - 1]), MEDIUM);
        }
        if (run >= 3) {
            add_step(&means[STEPS_THREE_APART], step_between(ms[i], ms[i - 3]), MEDIUM);
            add_step(&means[STEPS_OF_PAIRS], step_between(ms[i] + ms[i - 1], ms[i - 2] + ms[i - 3]), MEDIUM);
        }
        last_step = step;
    }
    means[VPB_SHARE] = (struct mean){(float)vpbs, window->count};
}

static void add_successors(const struct window *window, const uint16_t *order, struct mean *means)
{
    float last_successor_ms = NAN;
    for (int k = 0; k < window->count; k++) {
        if (!window->joined[order[k]])
            continue;
        float successor_ms = window->ms[order[k] - 1];
        float step = step_between(successor_ms, last_successor_ms);
        last_successor_ms = successor_ms;
        if (isnan(step))
            continue;
        add_step(&means[STEPS_AFTER_LIKE], step, MEDIUM);
        if (k < window->count / 3)
            add_step(&means[STEPS_AFTER_SHORT], step, MEDIUM);
    }
}

static float narrowest_range(const float *sorted_ms, int count, int held)
{
    float narrowest = INFINITY;
    for (int i = held; i < count; i++) {
        float range = step_between(sorted_ms[i], sorted_ms[i - held]);
        narrowest = range < narrowest ? range : narrowest;
    }
    return narrowest;
}

static void measure_distribution(const float *sorted_ms, int count, float *measures)
{
    float low_ms = sorted_ms[count / 10];
    float median_ms = sorted_ms[count / 2];
    float high_ms = sorted_ms[count - 1 - count / 10];
    measures[DENSEST_QUARTER] = sqrtf(soft_count(narrowest_range(sorted_ms, count, count / 4), MEDIUM));
    measures[DENSEST_HALF] = sqrtf(soft_count(narrowest_range(sorted_ms, count, count / 2), COARSE));
    measures[SKEW] = (high_ms - median_ms + FINE * median_ms) / (high_ms - low_ms + 2 * FINE * median_ms);
    measures[MEDIAN_SECONDS] = median_ms / 1000;
}

static bool measure(const struct history *history, bool with_vpbs, float measures[IRREGULARITY_MEASURES])
{
    struct window window;
    if (gather(history, with_vpbs, &window) < FEWEST_STEPS)
        return false;
    uint16_t order[WINDOW_INTERVALS];
    float sorted_ms[WINDOW_INTERVALS] = {0};
    rank_order(window.ms, window.count, order);
    for (int i = 0; i < window.count; i++)
        sorted_ms[i] = window.ms[order[i]];

    struct mean means[IRREGULARITY_MEASURES] = {0};
    add_sequence(&window, means);
    add_successors(&window, order, means);
    float usual = mean_or(means[STEPS_MEDIUM], 0);
    for (int i = 0; i < IRREGULARITY_MEASURES; i++)
        measures[i] = mean_or(means[i], i == VPB_SHARE ? 0 : usual);
    measure_distribution(sorted_ms, window.count, measures);
    return true;
}

bool irregularity_of(const struct history *history, float measures[IRREGULARITY_MEASURES])
{
    return measure(history, true, measures);
}

bool irregularity_between_vpbs(const struct history *history, float measures[IRREGULARITY_MEASURES])
{
    return measure(history, false, measures);
}
