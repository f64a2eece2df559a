/* Joins the stages: wave, upstrokes, pulses, their quality, their labels. */
#include "ppg/ppg.h"

#include <stdlib.h>

#include "ppg/ectopy.h"
#include "ppg/finder.h"
#include "ppg/gil.h"
#include "ppg/labeller.h"
#include "ppg/lessons.h"
#include "ppg/polarity.h"
#include "ppg/quality.h"
#include "ppg/solosenko.h"
#include "ppg/status.h"

/* Slower than this cannot draw an upstroke. */
static const double MIN_RATE_HZ = 20;
static const double MAX_RATE_HZ = 20000;
static const double STATUS_PERIOD_S = 0.25;
/* The first pulses after a long gap wait this long for others to be compared with. */
static const double NEIGHBOUR_WAIT_S = 5.5;
/* A label needs the pause after a pulse and the rhythm after that. */
static const int LABEL_WAIT_PULSES = 3;
static const double LABEL_WAIT_S = 4;
static const double PAUSE_WAIT_S = 5;
/* Two intervals at 30 a minute. */
static const double LONGEST_PAUSE_S = 4;
/* The first labels after a long gap wait until there is a rhythm to compare them with. */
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
    bool in_segment;
    int64_t resumable_until; /* a point of the wave */
    struct wave wave;
    struct polarity polarity;
    struct finder finder;
    struct pulse_buffer buffer;
    struct status_tracker tracker;
    struct ectopy ectopy;
    struct lessons lessons;
    struct beat_clusters *taught;
    struct solosenko solosenko;
};

static enum pulse_type published_type(const struct ppg *ppg, int64_t i)
{
    const struct pulse_buffer *buffer = &ppg->buffer;
    if (!pulse_is_readable(pulse_at(buffer, i)) || !pulse_ends_interval(buffer, i))
        return PULSE_PN;
    if (ppg->method == PPG_METHOD_SOLOSENKO)
        return solosenko_classify(&ppg->solosenko, buffer, i, &ppg->models);
    return gil_classify(buffer, i, &ppg->models, ppg->method == PPG_METHOD_GIL_2011 ? MODEL_GIL_2011 : MODEL_GIL_2013);
}

static void label_next(struct ppg *ppg)
{
    static const struct beat_clusters NOT_TAUGHT;
    struct pulse_buffer *buffer = &ppg->buffer;
    int64_t i = buffer->labelled;
    struct pulse_labels labels;
    if (pulse_at(buffer, i)->ripple)
        labels = labels_from_type(buffer, i, PULSE_PN);
    else if (ppg->method == PPG_METHOD_DEFAULT)
        labels = ectopy_classify(&ppg->ectopy, buffer, i, ppg->taught ? ppg->taught : &NOT_TAUGHT, &ppg->models);
    else
        labels = labels_from_type(buffer, i, published_type(ppg, i));
    labeller_emit(&ppg->labeller, buffer, i, &labels, ppg->wave.sign);
    buffer->labelled++;
}

static double age_s(const struct ppg *ppg, int64_t i)
{
    return (double)ppg->wave.end / WAVE_HZ - pulse_at(&ppg->buffer, i)->up.half_s;
}

static bool is_learning(const struct ppg *ppg)
{
    const struct pulse_buffer *buffer = &ppg->buffer;
    return buffer->count == 0 ||
           (buffer->labelled == 0 && buffer->graded < LEARNING_PULSES && age_s(ppg, 0) < LEARNING_S);
}

static bool is_due(const struct ppg *ppg, int64_t i)
{
    int64_t followers = ppg->buffer.graded - i - 1;
    return !is_learning(ppg) &&
           (followers >= LABEL_WAIT_PULSES || age_s(ppg, i) > (followers ? LABEL_WAIT_S : PAUSE_WAIT_S));
}

/* A ripple in a pause leaves the buffer, so that it breaks no interval. Later ones stay: they may turn out to be a
 * pulse that has become small, and need each other for comparison. */
static void grade_next(struct ppg *ppg)
{
    struct pulse_buffer *buffer = &ppg->buffer;
    struct pulse *pulse = pulse_to_edit(buffer, buffer->graded);
    bool in_pause = pulse->up.half_s < ppg->tracker.silent_since_s + LONGEST_PAUSE_S;
    quality_grade(buffer, buffer->graded, &ppg->models);
    pulse->ripple = !status_add_pulse(&ppg->tracker, pulse);
    if (pulse->ripple && in_pause && buffer->graded + 1 == buffer->count) {
        finder_withdraw(&ppg->finder, buffer);
        return;
    }
    if (buffer->graded && !pulse->after_gap)
        pulse->interval_s = pulse->up.half_s - pulse_at(buffer, buffer->graded - 1)->up.half_s;
    buffer->graded++;
    if (ppg->method == PPG_METHOD_DEFAULT)
        ectopy_add_pulse(&ppg->ectopy, buffer, buffer->graded - 1, &ppg->models);
}

/* Grades and labels the pulses that have waited long enough, or with `all` every one. */
static void grade_and_label(struct ppg *ppg, bool all)
{
    struct pulse_buffer *buffer = &ppg->buffer;
    while (buffer->graded < buffer->count &&
           (all || buffer->count > QUALITY_NEIGHBOURS || age_s(ppg, 0) >= NEIGHBOUR_WAIT_S))
        grade_next(ppg);
    while (buffer->labelled < buffer->graded && (all || is_due(ppg, buffer->labelled)))
        label_next(ppg);
}

static void empty_buffer(struct ppg *ppg)
{
    ppg->buffer.count = ppg->buffer.graded = ppg->buffer.labelled = 0;
}

static void start_segment(struct ppg *ppg)
{
    ppg->in_segment = true;
    finder_start(&ppg->finder, ppg->wave.first);
    if (ppg->wave.first > ppg->resumable_until) {
        empty_buffer(ppg);
        status_restart(&ppg->tracker, (double)ppg->wave.first / WAVE_HZ);
    }
}

/* If no beat of this segment has gone out and all of it is still kept, it is read again the right way up. */
static void turn_over(struct ppg *ppg)
{
    struct wave *wave = &ppg->wave;
    int64_t points = wave->end - wave->first;
    bool afresh = points == POLARITY_POINTS || (ppg->buffer.labelled == 0 && points < WAVE_POINTS);
    if (!afresh)
        grade_and_label(ppg, true);
    wave_turn_over(wave);
    empty_buffer(ppg);
    finder_start(&ppg->finder, afresh ? wave->first : wave->end - FINDER_LOOKAHEAD / 2);
}

static void find_pulses(struct ppg *ppg)
{
    while (finder_next(&ppg->finder, &ppg->wave, &ppg->models, &ppg->buffer))
        grade_and_label(ppg, false);
}

static void on_point(void *context)
{
    struct ppg *ppg = context;
    if (!ppg->in_segment)
        start_segment(ppg);
    if (ppg->method == PPG_METHOD_SOLOSENKO)
        solosenko_add(&ppg->solosenko, &ppg->wave);
    int64_t points = ppg->wave.end - ppg->wave.first;
    if (points % POLARITY_POINTS == 0 && polarity_is_wrong(&ppg->polarity, &ppg->wave))
        turn_over(ppg);
    /* The first pulses wait until the polarity is known. Searching only every few points saves time. */
    if (points % SEARCH_POINTS == 0 && (points >= POLARITY_POINTS || ppg->buffer.count > 0)) {
        find_pulses(ppg);
        grade_and_label(ppg, false);
    }
}

static void on_end(void *context)
{
    struct ppg *ppg = context;
    if (!ppg->in_segment)
        return;
    ppg->in_segment = false;
    ppg->resumable_until = ppg->wave.end + RESUMABLE_POINTS;
    find_pulses(ppg);
    grade_and_label(ppg, true);
}

static void report(struct ppg *ppg)
{
    struct ppg_status *status = &ppg->tracker.status;
    double now_s = (double)ppg->wave.frames / ppg->wave.rate_hz;
    /* After a break the smoother takes a few samples to give its first point. */
    bool on = ppg->in_segment || (ppg->wave.open && status->state != PPG_OFF);
    status_update(&ppg->tracker, now_s, on ? &ppg->finder : NULL, ppg->buffer.graded < ppg->buffer.count);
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
    status_init(&ppg->tracker, 0);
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

void ppg_use_teaching(struct ppg *ppg, struct beat_clusters *taught)
{
    ppg->taught = taught;
}

bool ppg_teach(struct ppg *ppg, double due_s, enum beat_label label, bool after_gap)
{
    return ppg->taught && ppg->method == PPG_METHOD_DEFAULT &&
           lessons_add_beat(&ppg->lessons, &ppg->buffer, due_s, label, after_gap, ppg->taught);
}

void ppg_relearn(struct ppg *ppg)
{
    wave_close(&ppg->wave);
    ppg->resumable_until = -1;
    ppg->polarity.evidence = 0;
    ppg->ectopy = (struct ectopy){0};
    ppg->lessons = (struct lessons){0};
    empty_buffer(ppg);
    status_forget(&ppg->tracker, (double)ppg->wave.frames / ppg->wave.rate_hz);
}
