/* Joins the stages: wave, upstrokes, pulses, their quality, their labels. */
#include "ppg/ppg.h"

#include <stdlib.h>

#include "ppg/ectopy.h"
#include "ppg/finder.h"
#include "ppg/gil.h"
#include "ppg/labeller.h"
#include "ppg/numbers.h"
#include "ppg/polarity.h"
#include "ppg/quality.h"
#include "ppg/solosenko.h"
#include "ppg/state.h"

/* Slower than this cannot draw an upstroke. */
static const double MIN_RATE_HZ = 20;
static const double MAX_RATE_HZ = 20000;
static const double STATUS_PERIOD_S = 0.25;
/* The first pulses of a train wait this long for others to be compared with. */
static const double PEER_WAIT_S = 5.5;
/* A label needs the pause after a pulse and the rhythm after that. */
static const int LABEL_WAIT_PULSES = 3;
static const double LABEL_WAIT_S = 4;
static const double PAUSE_WAIT_S = 5;
/* Two intervals at 30 a minute. */
static const double LONGEST_PAUSE_S = 4;
/* The first labels of a train wait until there is a rhythm to judge them by. */
static const int LEARNING_PULSES = 12;
static const double LEARNING_S = 8;
/* Across a break this short in stream time, such as a few lost bytes, the pulses so far still serve for comparison. */
static const int RESUMABLE_POINTS = WAVE_SPAN(0.6);
enum { SEARCH_POINTS = 3 };

struct ppg {
    enum ppg_method method;
    struct models models;
    struct labeller labeller;
    int64_t status_frames;
    bool in_stretch;
    int64_t resumable_until; /* a point of the wave */
    struct wave wave;
    struct polarity polarity;
    struct finder finder;
    struct train train;
    struct state state;
    struct habit habit;
    struct solosenko solosenko;
};

static enum verdict judge(struct ppg *ppg, int64_t i)
{
    const struct train *train = &ppg->train;
    if (train_at(train, i)->ripple)
        return VERDICT_UNREADABLE;
    if (ppg->method == PPG_METHOD_DEFAULT)
        return ectopy_judge(&ppg->habit, train, i, &ppg->models);
    if (!pulse_is_readable(train_at(train, i)))
        return VERDICT_UNREADABLE;
    if (!train_is_unbroken(train, i))
        return VERDICT_NORMAL;
    if (ppg->method == PPG_METHOD_SOLOSENKO)
        return solosenko_judge(&ppg->solosenko, train, i, &ppg->models);
    return gil_judge(train, i, &ppg->models, ppg->method == PPG_METHOD_GIL_2011 ? MODEL_GIL_2011 : MODEL_GIL_2013);
}

static double age_s(const struct ppg *ppg, int64_t i)
{
    return (double)ppg->wave.end / WAVE_HZ - train_at(&ppg->train, i)->up.half_s;
}

static bool is_learning(const struct ppg *ppg)
{
    const struct train *train = &ppg->train;
    return train->count == 0 || (train->labelled == 0 && train->graded < LEARNING_PULSES && age_s(ppg, 0) < LEARNING_S);
}

static bool is_due(const struct ppg *ppg, int64_t i)
{
    int64_t followers = ppg->train.graded - i - 1;
    return !is_learning(ppg) &&
           (followers >= LABEL_WAIT_PULSES || age_s(ppg, i) > (followers ? LABEL_WAIT_S : PAUSE_WAIT_S));
}

/* A ripple in a pause leaves the train, so that it breaks no interval. Later ones stay: they may turn out to be a
 * pulse that has become small, and need each other for comparison. */
static void grade_next(struct ppg *ppg)
{
    struct train *train = &ppg->train;
    struct pulse *pulse = train_edit(train, train->graded);
    bool in_pause = pulse->up.half_s < ppg->state.silent_since_s + LONGEST_PAUSE_S;
    quality_grade(train, train->graded, &ppg->models);
    pulse->ripple = !state_add_pulse(&ppg->state, pulse);
    if (pulse->ripple && in_pause && train->graded + 1 == train->count)
        finder_take_back(&ppg->finder, train);
    else
        train->graded++;
}

/* Grades and labels the pulses that have waited long enough, or with `all` every one. */
static void settle(struct ppg *ppg, bool all)
{
    struct train *train = &ppg->train;
    while (train->graded < train->count && (all || train->count > QUALITY_PEERS || age_s(ppg, 0) >= PEER_WAIT_S))
        grade_next(ppg);
    for (; train->labelled < train->graded && (all || is_due(ppg, train->labelled)); train->labelled++)
        labeller_emit(&ppg->labeller, train, train->labelled, judge(ppg, train->labelled), ppg->wave.sign);
}

static void empty_train(struct ppg *ppg)
{
    ppg->train.count = ppg->train.graded = ppg->train.labelled = 0;
}

static void start_stretch(struct ppg *ppg)
{
    ppg->in_stretch = true;
    finder_start(&ppg->finder, ppg->wave.first);
    if (ppg->wave.first > ppg->resumable_until) {
        empty_train(ppg);
        state_restart(&ppg->state, (double)ppg->wave.first / WAVE_HZ);
    }
}

/* If no beat of this stretch has gone out and all of it is still kept, it is read again the right way up. */
static void turn_over(struct ppg *ppg)
{
    struct wave *wave = &ppg->wave;
    int64_t points = wave->end - wave->first;
    bool afresh = points == POLARITY_POINTS || (ppg->train.labelled == 0 && points < WAVE_POINTS);
    if (!afresh)
        settle(ppg, true);
    wave_turn_over(wave);
    empty_train(ppg);
    finder_start(&ppg->finder, afresh ? wave->first : wave->end - FINDER_LOOKAHEAD / 2);
}

static void find_pulses(struct ppg *ppg)
{
    while (finder_next(&ppg->finder, &ppg->wave, &ppg->models, &ppg->train))
        settle(ppg, false);
}

static void on_point(void *context)
{
    struct ppg *ppg = context;
    if (!ppg->in_stretch)
        start_stretch(ppg);
    if (ppg->method == PPG_METHOD_SOLOSENKO)
        solosenko_add(&ppg->solosenko, &ppg->wave);
    int64_t points = ppg->wave.end - ppg->wave.first;
    if (points % POLARITY_POINTS == 0 && polarity_is_wrong(&ppg->polarity, &ppg->wave))
        turn_over(ppg);
    /* A new train waits for the first look at the polarity. Nothing is urgent to within a few points. */
    if (points % SEARCH_POINTS == 0 && (points >= POLARITY_POINTS || ppg->train.count > 0)) {
        find_pulses(ppg);
        settle(ppg, false);
    }
}

static void on_end(void *context)
{
    struct ppg *ppg = context;
    if (!ppg->in_stretch)
        return;
    ppg->in_stretch = false;
    ppg->resumable_until = ppg->wave.end + RESUMABLE_POINTS;
    find_pulses(ppg);
    settle(ppg, true);
}

static void report(struct ppg *ppg)
{
    struct ppg_status *status = &ppg->state.status;
    double now_s = (double)ppg->wave.frames / ppg->wave.rate_hz;
    /* After a break the smoother takes a few samples to give its first point. */
    bool on = ppg->in_stretch || (ppg->wave.open && status->state != PPG_OFF);
    state_update(&ppg->state, now_s, on ? &ppg->finder : NULL, ppg->train.graded < ppg->train.count);
    status->learning = on && status->state != PPG_PULSELESS && is_learning(ppg);
    if (ppg->labeller.sink.status)
        ppg->labeller.sink.status(ppg->labeller.sink.context, status);
}

struct ppg *ppg_new(const struct signal_format *format, enum ppg_method method, const struct ppg_sink *sink,
                    struct error *error)
{
    if (!(format->rate_hz >= MIN_RATE_HZ && format->rate_hz <= MAX_RATE_HZ)) {
        error_set(error, "a PPG at %g Hz cannot be analysed: the rate must be %g to %g Hz", format->rate_hz,
                  MIN_RATE_HZ, MAX_RATE_HZ);
        return NULL;
    }
    struct ppg *ppg = calloc(1, sizeof *ppg);
    if (!ppg) {
        error_set(error, "out of memory for the PPG analysis");
        return NULL;
    }
    ppg->method = method;
    ppg->models = models_fitted();
    ppg->labeller = (struct labeller){*sink, format->channel[0]};
    ppg->status_frames = lround(STATUS_PERIOD_S * format->rate_hz);
    wave_init(&ppg->wave, format, &(struct wave_sink){ppg, on_point, on_end});
    ppg->resumable_until = -1;
    state_init(&ppg->state, 0);
    return ppg;
}

void ppg_use_models(struct ppg *ppg, const struct models *models)
{
    ppg->models = *models;
}

void ppg_free(struct ppg *ppg)
{
    free(ppg);
}

void ppg_feed(struct ppg *ppg, const float *counts, size_t frames)
{
    while (frames > 0) {
        size_t until_status = ppg->status_frames - ppg->wave.frames % ppg->status_frames;
        size_t taken = frames < until_status ? frames : until_status;
        wave_feed(&ppg->wave, counts, taken);
        if (taken == until_status)
            report(ppg);
        counts += taken;
        frames -= taken;
    }
}

void ppg_break(struct ppg *ppg)
{
    wave_close(&ppg->wave);
}

void ppg_relearn(struct ppg *ppg)
{
    wave_close(&ppg->wave);
    ppg->resumable_until = -1;
    ppg->polarity.evidence = 0;
    ppg->habit = (struct habit){0};
    state_init(&ppg->state, (double)ppg->wave.frames / ppg->wave.rate_hz);
}
