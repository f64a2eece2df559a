/* Joins the stages: resample, trace, candidates, detector, classifier and status tracker. docs/ecg.md describes them.
 */
#include "ecg/ecg.h"

#include <stdlib.h>
#include <string.h>

#include "ecg/classifier.h"
#include "ecg/detector.h"
#include "ecg/fiducial.h"
#include "ecg/p_wave.h"
#include "ecg/status_tracker.h"

/* The first beats wait for their labels until there are enough to tell which shape is the normal one. */
enum { LEARNING_BEATS = 8 };
static const double LONGEST_LEARNING_S = 10;
/* A beat waits for the next, since the interval after it helps to label it, but not through a standstill. */
static const double LONGEST_WAIT_S = 2.2;
/* A QRS could hide in a hole of 48 ms. */
enum { GAP_STEPS = 6 };
/* A gap within 250 ms of a QRS spoils the shape by which it is labelled. */
enum { CUT_SHORT_STEPS = 32 };
/* What a beat in a noisy stretch needs to be called normal. */
static const float QUALITY_AMID_NOISE = 0.6F;

const struct ecg_model ecg_fitted_model = {
    .network = {&ecg_shape_network, &ecg_detection_network, &ecg_class_network, &ecg_false_qrs_network}};

struct ecg {
    const struct ecg_model *model;
    struct ecg_sink sink;
    struct signal_format format;
    float unit_per_mv[MAX_LEADS];
    /* The stages: */
    struct resampler resampler;
    struct trace trace;
    struct candidate_search search;
    struct detector detector;
    struct classifier classifier;
    struct fiducial fiducial;
    struct p_wave p_wave;
    struct status_tracker tracker;
    struct qrs unlabelled[LEARNING_BEATS]; /* a ring */
    int oldest, unlabelled_count;
};

static bool check_format(const struct signal_format *format, struct error *error)
{
    if (!(format->rate_hz >= ECG_MIN_RATE_HZ && format->rate_hz <= ECG_MAX_RATE_HZ) || format->channels < 1 ||
        format->channels > MAX_LEADS)
        return error_set(error, "an ECG needs 1 to %d leads at %d to %d Hz, not %d at %g Hz", MAX_LEADS,
                         ECG_MIN_RATE_HZ, ECG_MAX_RATE_HZ, format->channels, format->rate_hz);
    for (int lead = 0; lead < format->channels; lead++) {
        if (format->calibrated && !isnormal(format->channel[lead].unit_per_count))
            return error_set(error, "ECG lead %d has a gain of %g mV per count, which cannot be right", lead + 1,
                             format->channel[lead].unit_per_count);
    }
    return true;
}

/* The stages must be zero. */
static void start(struct ecg *ecg)
{
    const struct signal_format *format = &ecg->format;
    resampler_init(&ecg->resampler, format);
    for (int lead = 0; lead < format->channels; lead++)
        ecg->unit_per_mv[lead] = fabsf(format->channel[lead].unit_per_count / ecg->resampler.lead[lead].mv_per_count);
    trace_init(&ecg->trace, format->channels, format->calibrated);
    detector_init(&ecg->detector, 0);
    status_tracker_init(&ecg->tracker);
}

struct ecg *ecg_new_with_model(const struct signal_format *format, const struct ecg_sink *sink,
                               const struct ecg_model *model, struct error *error)
{
    if (!check_format(format, error))
        return NULL;
    struct ecg *ecg = calloc(1, sizeof *ecg);
    if (!ecg) {
        error_set(error, "out of memory");
        return NULL;
    }
    ecg->model = model;
    ecg->sink = *sink;
    ecg->format = *format;
    start(ecg);
    return ecg;
}

struct ecg *ecg_new(const struct signal_format *format, const struct ecg_sink *sink, struct error *error)
{
    return ecg_new_with_model(format, sink, &ecg_fitted_model, error);
}

void ecg_free(struct ecg *ecg)
{
    free(ecg);
}

static struct qrs *unlabelled(struct ecg *ecg, int index)
{
    return &ecg->unlabelled[(ecg->oldest + index) % LEARNING_BEATS];
}

static bool is_doubtful(const struct beat *beat, enum ecg_state state)
{
    return state == ECG_FIBRILLATION || state == ECG_MONOMORPHIC ||
           (state == ECG_NOISY && beat->quality < QUALITY_AMID_NOISE);
}

static void label_all_but(struct ecg *ecg, int kept)
{
    while (ecg->unlabelled_count > kept) {
        const struct qrs *qrs = unlabelled(ecg, 0), *next = ecg->unlabelled_count > 1 ? unlabelled(ecg, 1) : NULL;
        struct beat beat = classifier_label(&ecg->classifier, ecg->model, &ecg->detector.templates, qrs, next);
        beat.amplitude *= ecg->unit_per_mv[qrs->seen.best];
        if (beat.label != BEAT_V && is_doubtful(&beat, ecg->tracker.status.state)) {
            beat.label = BEAT_Q;
            beat.paced = false;
        }
        beat.t_s = fiducial_place(&ecg->fiducial, qrs, beat.label);
        beat.p_likeness = p_wave_likeness(&ecg->p_wave, qrs, beat.label);
        ecg->oldest = (ecg->oldest + 1) % LEARNING_BEATS;
        ecg->unlabelled_count--;
        ecg->sink.beat(ecg->sink.context, &beat);
    }
}

static void detect(struct ecg *ecg, int64_t searched_step)
{
    bool *learning = &ecg->tracker.status.learning;
    while (
        detector_next(&ecg->detector, ecg->model, &ecg->trace, searched_step, unlabelled(ecg, ecg->unlabelled_count))) {
        status_tracker_add_qrs(&ecg->tracker, unlabelled(ecg, ecg->unlabelled_count++), &ecg->detector.templates);
        if (*learning) {
            /* The first beats had no rhythm before them to be early against. */
            for (int i = 0; i < ecg->unlabelled_count; i++)
                unlabelled(ecg, i)->rhythm = ecg->detector.intervals.rhythm;
            *learning = ecg->detector.found < LEARNING_BEATS;
        }
        if (!*learning)
            label_all_but(ecg, 1);
    }
}

/* Whether every lead lacks enough of the block that was just searched, and the one before, to hide a QRS. */
static bool is_gap(const struct ecg *ecg)
{
    const struct trace *trace = &ecg->trace;
    int64_t from = ecg->search.next_step - 2 * BLOCK_STEPS;
    for (int lead = 0; lead < trace->leads; lead++) {
        const uint8_t *missing = trace->lead[lead].missing;
        if (!missing[trace_block(trace, from) + 1] ||
            trace_count_marks(trace, missing, from, 2 * BLOCK_STEPS) < GAP_STEPS)
            return false;
    }
    return true;
}

/* No interval may span `step`, so what lies before it is decided first. */
static void mark_gap(struct ecg *ecg, int64_t step)
{
    detect(ecg, INT64_MAX);
    if (ecg->unlabelled_count) {
        struct qrs *last = unlabelled(ecg, ecg->unlabelled_count - 1);
        last->beside_gap |= step - last->centre_step < CUT_SHORT_STEPS;
    }
    ecg->detector.gap_step = step;
}

static void search_until(struct ecg *ecg, int64_t end_step)
{
    while (ecg->search.next_step + BLOCK_STEPS <= end_step) {
        struct candidate candidate;
        bool found = candidate_search_block(&ecg->search, ecg->model, &ecg->trace, &candidate);
        if (is_gap(ecg)) {
            mark_gap(ecg, ecg->search.next_step);
            ecg->tracker.status.last_gap_s = step_time_s(ecg->search.next_step);
            ecg->tracker.status.gaps_s += step_time_s(BLOCK_STEPS);
        }
        if (found) {
            lead_quality_add_candidate(&ecg->tracker.leads, &candidate);
            detector_offer(&ecg->detector, &candidate);
        }
        if (ecg->detector.waiting_count)
            detect(ecg, ecg->search.next_step);
    }
}

static void report(struct ecg *ecg)
{
    struct detector *detector = &ecg->detector;
    double searched_s = step_time_s(detector->waiting_count ? detector->waiting[0].step : ecg->search.next_step);
    double longest_s = ecg->tracker.status.learning ? LONGEST_LEARNING_S : LONGEST_WAIT_S;
    if (ecg->unlabelled_count && searched_s - unlabelled(ecg, 0)->t_s > longest_s)
        label_all_but(ecg, 0);
    status_tracker_update(&ecg->tracker, &ecg->trace, searched_s, detector->doubt);
    ecg->tracker.status.last_false_qrs_s = detector->false_qrs_s;
    detector->doubt = 0;
    ecg->sink.status(ecg->sink.context, &ecg->tracker.status);
}

void ecg_feed(struct ecg *ecg, const float *counts, size_t frames)
{
    while (frames) {
        size_t taken = resampler_take(&ecg->resampler, counts, frames);
        counts += taken * ecg->resampler.leads;
        frames -= taken;
        if (!resampler_full(&ecg->resampler))
            return;
        struct lead_block blocks[MAX_LEADS];
        resampler_emit(&ecg->resampler, blocks);
        trace_append(&ecg->trace, blocks);
        search_until(ecg, ecg->trace.end_step - SHAPE_AHEAD);
        if (ecg->trace.end_step % STATUS_STEPS == 0)
            report(ecg);
    }
}

void ecg_break(struct ecg *ecg)
{
    resampler_break(&ecg->resampler);
    trace_pad(&ecg->trace, SHAPE_AHEAD);
    search_until(ecg, ecg->trace.end_step - BLOCK_STEPS);
    mark_gap(ecg, ecg->trace.end_step + 2 * BLOCK_STEPS);
    label_all_but(ecg, 0);
    report(ecg);
    status_tracker_break(&ecg->tracker);
}

void ecg_restart(struct ecg *ecg, double rate_hz)
{
    memset(&ecg->resampler, 0, sizeof *ecg - offsetof(struct ecg, resampler));
    ecg->format.rate_hz = rate_hz;
    start(ecg);
}

void ecg_relearn(struct ecg *ecg)
{
    detect(ecg, INT64_MAX);
    label_all_but(ecg, 0);
    /* The last QRS stays, or its T wave could pass for the first beat and a pause go untimed. */
    int64_t last_step = ecg->detector.last.step;
    detector_init(&ecg->detector, last_step + REFRACTORY_STEPS);
    memset(&ecg->classifier, 0, sizeof ecg->classifier);
    ecg->fiducial.known = false;
    memset(&ecg->p_wave, 0, sizeof ecg->p_wave);
    wide_rhythm_init(&ecg->tracker.wide_rhythm);
    ecg->tracker.status.learning = true;
}
