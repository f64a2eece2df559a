#include "support/ppg_rig.h"

#include <stdlib.h>
#include <string.h>

#include "support/unit.h"

static const double RISE_S = 0.16, DRAIN_S = 0.35, DICROTIC_AT_S = 0.42, DICROTIC_WIDTH_S = 0.07, PULSE_S = 3;
static const double COUPLING = 0.65, ATRIAL_COUPLING = 0.68;
/* A weak pulse on a falling wave is timed less well, and a beat without one is only estimated. */
static const double TOLERANCE_S = 0.05, PULSELESS_TOLERANCE_S = 0.15;

struct ppg_rig *ppg_rig_new(double rate_hz, double duration_s)
{
    struct ppg_rig *rig = calloc(1, sizeof *rig);
    assert_non_null(rig);
    rig->format = (struct signal_format){.source = SOURCE_PPG, .rate_hz = rate_hz, .channels = 1};
    rig->height = 1000;
    rig->dicrotic = 0.15f;
    rig->frames = (size_t)(duration_s * rate_hz);
    rig->counts = calloc(rig->frames, sizeof *rig->counts);
    assert_non_null(rig->counts);
    rig->seed = 1;
    return rig;
}

void ppg_rig_free(struct ppg_rig *rig)
{
    ppg_free(rig->ppg);
    free(rig->counts);
    free(rig);
}

static double uniform(struct ppg_rig *rig)
{
    rig->seed = rig->seed * 1664525 + 1013904223;
    return (rig->seed >> 8) / (double)(1 << 24);
}

static double normal(struct ppg_rig *rig)
{
    double sum = -2;
    for (int i = 0; i < 4; i++)
        sum += uniform(rig);
    return sum * sqrt(3);
}

static size_t frame_at(const struct ppg_rig *rig, double t_s)
{
    return (size_t)fmin(fmax(ceil(t_s * rig->format.rate_hz), 0), (double)rig->frames);
}

/* Half a cosine up, a drain that starts level, and the dicrotic wave. `speed` shortens all of it at fast rates. */
static void add_pulse(struct ppg_rig *rig, struct beat beat, double size, double speed)
{
    beat.onset_s = beat.t_s - RISE_S / speed / 2;
    beat.apex_s = beat.t_s + RISE_S / speed / 2;
    beat.amplitude = size * rig->height;
    assert_true(rig->drawn_count < PPG_RIG_BEATS);
    if (beat.t_s > 0)
        rig->drawn[rig->drawn_count++] = beat;
    for (size_t i = frame_at(rig, beat.onset_s); i < frame_at(rig, beat.onset_s + PULSE_S); i++) {
        double t_s = ((double)i / rig->format.rate_hz - beat.onset_s) * speed, drained = 2 * (t_s - RISE_S) / DRAIN_S;
        double level = t_s < RISE_S ? (1 - cos(M_PI * t_s / RISE_S)) / 2 : (1 + drained) * exp(-drained);
        level += rig->dicrotic * exp(-pow((t_s - DICROTIC_AT_S) / DICROTIC_WIDTH_S, 2) / 2);
        rig->counts[i] += beat.amplitude * level;
    }
}

double ppg_rig_draw(struct ppg_rig *rig, const char *pattern, double interval_s, double from_s, double to_s)
{
    double due_s = from_s, last_s = from_s - interval_s, speed = fmax(1, sqrt(0.8 / interval_s));
    enum pulse_type next = PULSE_PN;
    if (from_s < 1 && to_s > from_s) /* The heart beat before the recording began. */
        add_pulse(rig, (struct beat){.t_s = fmin(last_s, -0.1)}, 1, speed);
    for (size_t n = 0; due_s < to_s; n++) {
        char kind = pattern[n % strlen(pattern)];
        double sinus_s = interval_s * (1 + 0.012 * sin(1.6 * due_s)), size = next == PULSE_PN ? 1 : 1.2;
        struct beat beat = {.t_s = due_s, .label = BEAT_N, .pulse = next};
        next = PULSE_PN;
        if (kind == 'S') {
            beat.t_s = due_s = last_s + ATRIAL_COUPLING * interval_s;
            beat.label = BEAT_S;
            size = 0.75;
        } else if (kind == 'F') {
            sinus_s *= 0.6 + 0.8 * uniform(rig);
            size = fmin(1.3, 1.3 * (due_s - last_s) / interval_s - 0.3);
        } else if (kind != 'N') {
            beat = (struct beat){.t_s = last_s + COUPLING * interval_s, .label = BEAT_V};
            beat.pulse = kind == '0' ? PULSE_NONE : PULSE_PV;
            next = kind == '0' ? PULSE_PN0 : PULSE_PN1;
            size = kind == 'V' ? 0.45 : kind == 'v' ? 0.25 : 0;
        }
        add_pulse(rig, beat, size, speed);
        last_s = beat.t_s;
        due_s += sinus_s;
    }
    return due_s;
}

void ppg_rig_add_sine(struct ppg_rig *rig, struct ppg_span span, double hz, double size)
{
    for (size_t i = frame_at(rig, span.from_s); i < frame_at(rig, span.to_s); i++)
        rig->counts[i] += size * rig->height * sin(2 * M_PI * hz * ((double)i / rig->format.rate_hz - span.from_s));
}

void ppg_rig_add_hiss(struct ppg_rig *rig, struct ppg_span span, double rms)
{
    for (size_t i = frame_at(rig, span.from_s); i < frame_at(rig, span.to_s); i++)
        rig->counts[i] += rms * rig->height * normal(rig);
}

void ppg_rig_add_motion(struct ppg_rig *rig, struct ppg_span span, double rms)
{
    enum { TONES = 24 };
    for (int tone = 0; tone < TONES; tone++) {
        double hz = 0.4 + 4 * pow(uniform(rig), 2), phase = 2 * M_PI * uniform(rig);
        for (size_t i = frame_at(rig, span.from_s); i < frame_at(rig, span.to_s); i++) {
            double t_s = (double)i / rig->format.rate_hz, fade = fmin(1, 4 * fmin(t_s - span.from_s, span.to_s - t_s));
            rig->counts[i] += fade * rms * rig->height * sqrt(2.0 / TONES) * sin(2 * M_PI * hz * t_s + phase);
        }
    }
}

void ppg_rig_shift(struct ppg_rig *rig, struct ppg_span span, double size)
{
    for (size_t i = frame_at(rig, span.from_s); i < frame_at(rig, span.to_s); i++)
        rig->counts[i] += size * rig->height;
}

void ppg_rig_scale(struct ppg_rig *rig, struct ppg_span span, float factor)
{
    for (size_t i = frame_at(rig, span.from_s); i < frame_at(rig, span.to_s); i++)
        rig->counts[i] *= factor;
}

static void on_beat(void *context, const struct beat *beat)
{
    struct ppg_rig *rig = context;
    assert_true(rig->found_count < PPG_RIG_BEATS);
    assert_true(rig->found_count == 0 || beat->t_s > rig->found[rig->found_count - 1].t_s);
    rig->labelled_s[rig->found_count] = (double)rig->fed / rig->format.rate_hz;
    rig->found[rig->found_count++] = *beat;
}

static void on_status(void *context, const struct ppg_status *status)
{
    struct ppg_rig *rig = context;
    assert_true(rig->status_count < PPG_RIG_STATUSES);
    assert_true(status->last_good_pulse_s <= status->last_pulse_s && status->last_pulse_s <= status->t_s);
    rig->status[rig->status_count++] = *status;
}

void ppg_rig_feed(struct ppg_rig *rig, double to_s, size_t chunk_frames)
{
    struct error error;
    if (!rig->ppg)
        rig->ppg = ppg_new(&rig->format, rig->method, &(struct ppg_sink){rig, on_beat, on_status}, &error);
    assert_non_null(rig->ppg);
    const struct signal_channel *channel = &rig->format.channel[0];
    size_t end = frame_at(rig, to_s);
    for (float *count = rig->counts + rig->fed; count < rig->counts + end; count++) {
        *count = roundf(*count);
        if (channel->max_count > channel->min_count && !isnan(*count))
            *count = fminf(fmaxf(*count, channel->min_count), channel->max_count);
    }
    while (rig->fed < end) {
        size_t frames = end - rig->fed < chunk_frames ? end - rig->fed : chunk_frames;
        rig->fed += frames;
        ppg_feed(rig->ppg, rig->counts + rig->fed - frames, frames);
    }
}

void ppg_rig_finish(struct ppg_rig *rig)
{
    ppg_rig_feed(rig, INFINITY, 64);
    ppg_break(rig->ppg);
}

void ppg_rig_expect_beats(const struct ppg_rig *rig, double from_s, double to_s)
{
    const struct beat *found = NULL, *end = rig->found + rig->found_count;
    for (const struct beat *drawn = rig->drawn; drawn < rig->drawn + rig->drawn_count; drawn++) {
        if (drawn->t_s < from_s || drawn->t_s > to_s)
            continue;
        double tolerance_s = drawn->pulse == PULSE_NONE ? PULSELESS_TOLERANCE_S : TOLERANCE_S;
        found = found ? found + 1 : ppg_rig_first_after(rig, drawn->t_s - tolerance_s);
        if (found == end || fabs(found->t_s - drawn->t_s) > tolerance_s || found->label != drawn->label ||
            found->pulse != drawn->pulse) {
            const struct beat *got = found == end ? end - 1 : found;
            fail_msg("%c of type %d at %.3f s was found as %c of type %d at %.3f s", drawn->label, drawn->pulse,
                     drawn->t_s, got->label, got->pulse, got->t_s);
        }
    }
    assert_non_null(found);
}

void ppg_rig_expect_state(const struct ppg_rig *rig, enum ppg_state state, double from_s, double to_s)
{
    const struct ppg_status *status = ppg_rig_status_at(rig, from_s);
    for (; status < rig->status + rig->status_count && status->t_s <= to_s; status++) {
        if (status->state != state)
            fail_msg("the state at %.2f s is %d, not %d", status->t_s, status->state, state);
    }
}

int ppg_rig_count(const struct ppg_rig *rig, enum beat_label label, double from_s, double to_s)
{
    int count = 0;
    for (const struct beat *beat = rig->found; beat < rig->found + rig->found_count; beat++)
        count += beat->label == label && beat->t_s >= from_s && beat->t_s <= to_s;
    return count;
}

const struct beat *ppg_rig_first_after(const struct ppg_rig *rig, double t_s)
{
    const struct beat *beat = rig->found;
    while (beat < rig->found + rig->found_count && beat->t_s < t_s)
        beat++;
    assert_true(beat < rig->found + rig->found_count);
    return beat;
}

const struct ppg_status *ppg_rig_status_at(const struct ppg_rig *rig, double t_s)
{
    const struct ppg_status *status = rig->status;
    while (status < rig->status + rig->status_count && status->t_s < t_s)
        status++;
    assert_true(status < rig->status + rig->status_count);
    return status;
}
