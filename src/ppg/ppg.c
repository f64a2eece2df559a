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
/* The first pulses of a stretch wait this long for others to be compared with. */
static const double PEER_WAIT_S = 5.5;
/* A label needs the pause after a pulse and the rhythm after that. */
static const int LABEL_WAIT_PULSES = 3;
static const double LABEL_WAIT_S = 4;
/* The first labels of a stretch wait until there is a rhythm to judge them by. */
static const int LEARNING_PULSES = 12;
static const double LEARNING_S = 8;

struct ppg {
    enum ppg_method method;
    struct models models;
    struct labeller labeller;
    int64_t status_frames;
    bool in_stretch;
    struct wave wave;
    struct polarity polarity;
    struct finder finder;
    struct train train;
    struct state state;
    struct ectopy ectopy;
    struct solosenko solosenko;
};

static double wave_now_s(const struct ppg *ppg)
{
    return (double)ppg->wave.end / WAVE_HZ;
}

static enum verdict judge(struct ppg *ppg, int64_t i)
{
    switch (ppg->method) {
    case PPG_METHOD_GIL_2011:
        return gil_judge(&ppg->train, i, &ppg->models, MODEL_GIL_2011);
    case PPG_METHOD_GIL_2013:
        return gil_judge(&ppg->train, i, &ppg->models, MODEL_GIL_2013);
    case PPG_METHOD_SOLOSENKO:
        return solosenko_judge(&ppg->solosenko, &ppg->train, i, &ppg->models);
    default:
        return ectopy_judge(&ppg->ectopy, &ppg->train, i, &ppg->models);
    }
}

static bool is_learning(const struct ppg *ppg)
{
    const struct train *train = &ppg->train;
    return train->count == 0 || (train->labelled == 0 && train->graded < LEARNING_PULSES &&
                                 wave_now_s(ppg) - train_at(train, 0)->up.half_s < LEARNING_S);
}

/* Grades and labels the pulses that have waited long enough, or with `all` every one. */
static void settle(struct ppg *ppg, bool all)
{
    struct train *train = &ppg->train;
    for (; train->graded < train->count; train->graded++) {
        struct pulse *pulse = train_edit(train, train->graded);
        if (!all && train->count <= QUALITY_PEERS && wave_now_s(ppg) - train_at(train, 0)->up.half_s < PEER_WAIT_S)
            break;
        quality_grade(train, train->graded, &ppg->models);
        pulse->ripple = !state_add_pulse(&ppg->state, pulse);
    }
    for (; train->labelled < train->graded; train->labelled++) {
        int64_t i = train->labelled;
        bool due =
            train->graded - i > LABEL_WAIT_PULSES || wave_now_s(ppg) - train_at(train, i)->up.half_s > LABEL_WAIT_S;
        if (!all && (!due || is_learning(ppg)))
            break;
        labeller_emit(&ppg->labeller, train, i, judge(ppg, i), ppg->wave.sign);
    }
}

static void start_train(struct ppg *ppg, int64_t point)
{
    finder_start(&ppg->finder, point);
    ppg->train.count = ppg->train.graded = ppg->train.labelled = 0;
}

static void find_pulses(struct ppg *ppg)
{
    while (finder_next(&ppg->finder, &ppg->wave, &ppg->models, &ppg->train))
        settle(ppg, false);
}

static void on_point(void *context)
{
    struct ppg *ppg = context;
    struct wave *wave = &ppg->wave;
    if (!ppg->in_stretch) {
        ppg->in_stretch = true;
        start_train(ppg, wave->first);
        state_start_stretch(&ppg->state, wave_now_s(ppg));
    }
    if (ppg->method == PPG_METHOD_SOLOSENKO)
        solosenko_add(&ppg->solosenko, wave);
    int64_t points = wave->end - wave->first;
    if (points < POLARITY_POINTS)
        return;
    if (points % POLARITY_POINTS == 0 && polarity_is_wrong(&ppg->polarity, wave)) {
        settle(ppg, true);
        wave_turn_over(wave);
        start_train(ppg, points == POLARITY_POINTS ? wave->first : wave->end - FINDER_LOOKAHEAD / 2);
    }
    find_pulses(ppg);
    settle(ppg, false);
}

static void on_end(void *context)
{
    struct ppg *ppg = context;
    if (!ppg->in_stretch)
        return;
    ppg->in_stretch = false;
    find_pulses(ppg);
    settle(ppg, true);
}

static void report(struct ppg *ppg)
{
    float waiting_rise = finder_waiting_rise(&ppg->finder);
    for (int64_t i = ppg->train.graded; i < ppg->train.count; i++)
        waiting_rise = larger(waiting_rise, train_at(&ppg->train, i)->up.rise);
    state_update(&ppg->state, (double)ppg->wave.frames / ppg->wave.rate_hz, ppg->in_stretch, waiting_rise);
    ppg->state.status.learning = ppg->state.status.state != PPG_PULSELESS && ppg->in_stretch && is_learning(ppg);
    const struct ppg_sink *sink = &ppg->labeller.sink;
    if (sink->status)
        sink->status(sink->context, &ppg->state.status);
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
    ppg->polarity = (struct polarity){0};
    ppg->ectopy = (struct ectopy){0};
    state_init(&ppg->state, (double)ppg->wave.frames / ppg->wave.rate_hz);
}
