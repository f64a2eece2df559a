#include "support/ecg_rig.h"

#include <stdlib.h>

#include "support/unit.h"

static const float COUNTS_PER_MV = 200;
static const double SAME_BEAT_S = 0.1;

/* One deflection of the heart's electrical vector. */
struct wave {
    double at_s, width_s, mv, angle;
};

struct kind {
    char name;
    enum beat_label label;
    double before, after; /* its intervals, as shares of the sinus interval */
    struct wave waves[6];
};

static const struct kind KINDS[] = {
    {'N',
     BEAT_N,
     1,
     1,
     {{-.16, .022, .14, .2}, {-.026, .008, -.12, .4}, {0, .011, 1.3, 0}, {.028, .01, .4, 2.6}, {.25, .05, .3, .2}}},
    {'S',
     BEAT_S,
     .65,
     1.05,
     {{-.13, .02, .1, 1.9}, {-.026, .008, -.12, .4}, {0, .011, 1.3, 0}, {.028, .01, .4, 2.6}, {.24, .05, .3, .2}}},
    {'B', BEAT_N, 1, 1, {{-.19, .022, .14, .2}, {-.022, .018, .9, 0}, {.026, .02, .85, -.3}, {.27, .06, -.35, 0}}},
    {'A', BEAT_N, 1, 1, {{-.026, .008, -.12, .4}, {0, .011, 1.3, 0}, {.028, .01, .4, 2.6}, {.25, .05, .3, .2}}},
    {'R', BEAT_N, 1, 1, {{-.026, .008, -.12, .4}, {0, .011, 1.2, 0}, {.04, .017, .55, 2.6}, {.25, .05, .3, .2}}},
    {'F', BEAT_Q, 1, 1, {{-.06, .002, .5, .6}, {-.015, .026, 1.5, .7}, {.05, .028, .7, 3.3}, {.27, .065, .5, 3.7}}},
    {'V', BEAT_V, .62, 1.38, {{-.01, .028, 1.7, 3.4}, {.045, .025, .6, 2.4}, {.26, .065, .6, .2}}},
    {'W', BEAT_V, .68, 1.32, {{-.015, .026, 1.8, .7}, {.05, .028, .7, 3.3}, {.27, .065, .6, 3.7}}},
    {'T', BEAT_V, 1, 1, {{-.01, .032, 1.7, 3.4}, {.045, .03, .6, 2.4}, {.19, .055, .7, .2}}},
    {'P', BEAT_Q, 1, 1, {{-.07, .002, 2.5, .6}, {0, .03, 1.5, 3.6}, {.055, .025, .6, 3}, {.29, .07, .55, .4}}},
};

static double gaussian(struct ecg_rig *rig)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        rig->seed = rig->seed * 1664525U + 1013904223U;
        sum += rig->seed / 2147483648.0 - 1;
    }
    return sum;
}

static void keep_beat(void *context, const struct beat *beat)
{
    struct ecg_rig *rig = context;
    assert_in_range(rig->found_count, 0, ECG_RIG_BEATS - 1);
    rig->labelled_s[rig->found_count] = rig->fed / rig->format.rate_hz;
    rig->found[rig->found_count++] = *beat;
}

static void keep_status(void *context, const struct ecg_status *status)
{
    struct ecg_rig *rig = context;
    assert_in_range(rig->status_count, 0, ECG_RIG_STATUSES - 1);
    rig->status[rig->status_count++] = *status;
}

struct ecg_rig *ecg_rig_new(double rate_hz, int leads, double duration_s)
{
    struct ecg_rig *rig = malloc(sizeof *rig);
    *rig = (struct ecg_rig){.format = {.source = SOURCE_ECG, .rate_hz = rate_hz, .channels = leads, .calibrated = true},
                            .frames = (size_t)(duration_s * rate_hz),
                            .view = {0.1F, 2.4F, 0.9F},
                            .seed = 1};
    rig->counts = calloc(rig->frames * leads, sizeof(float));
    for (int lead = 0; lead < leads; lead++)
        rig->format.channel[lead].unit_per_count = 1 / COUNTS_PER_MV;
    ecg_rig_add_noise(rig, (struct ecg_span){-1, 0, duration_s}, 0.008);
    return rig;
}

void ecg_rig_free(struct ecg_rig *rig)
{
    ecg_free(rig->ecg);
    free(rig->counts);
    free(rig);
}

static size_t frame_at(const struct ecg_rig *rig, double t_s)
{
    return (size_t)fmin(fmax(ceil(t_s * rig->format.rate_hz - 1e-6), 0), rig->frames);
}

static void draw_wave(struct ecg_rig *rig, const struct wave *wave, double t_s, double gain)
{
    for (size_t i = frame_at(rig, t_s - 4 * wave->width_s); i < frame_at(rig, t_s + 4 * wave->width_s); i++) {
        double x = (i / rig->format.rate_hz - t_s) / wave->width_s, size = gain * wave->mv * exp(-x * x / 2);
        for (int lead = 0; lead < rig->format.channels; lead++)
            rig->counts[i * rig->format.channels + lead] += COUNTS_PER_MV * size * cos(wave->angle - rig->view[lead]);
    }
}

static const struct kind *kind_named(char name)
{
    const struct kind *kind = KINDS;
    while (kind->name != name)
        kind++;
    return kind;
}

double ecg_rig_draw(struct ecg_rig *rig, const char *pattern, double interval_s, double from_s, double to_s)
{
    double t_s = from_s;
    for (const char *at = pattern; t_s < to_s;) {
        const struct kind *kind = kind_named(*at);
        double breath = sin(1.5 * t_s), hurry = kind->name == 'T' ? 1 : fmin(1, sqrt(interval_s / 0.8));
        for (const struct wave *wave = kind->waves; wave->width_s > 0; wave++)
            draw_wave(rig, wave, t_s + wave->at_s * (fabs(wave->at_s) > 0.1 ? hurry : 1), 1 + 0.06 * breath);
        rig->drawn[rig->drawn_count++] =
            (struct beat){.t_s = t_s, .label = kind->label, .paced = kind->label == BEAT_Q};
        at = at[1] ? at + 1 : pattern;
        double before = kind_named(*at)->before;
        t_s += interval_s * (before < 1 ? before : kind->after) * (kind->label == BEAT_Q ? 1 : 1 + 0.025 * breath);
    }
    return t_s;
}

/* The index of the span's next sample at or after `at`; SIZE_MAX past its end. */
static size_t next_in(const struct ecg_rig *rig, struct ecg_span span, size_t at)
{
    size_t leads = rig->format.channels, first = frame_at(rig, span.from_s) * leads;
    for (at = at > first ? at : first; span.lead >= 0 && at % leads != (size_t)span.lead;)
        at++;
    return at < frame_at(rig, span.to_s) * leads ? at : SIZE_MAX;
}

void ecg_rig_add_sine(struct ecg_rig *rig, struct ecg_span span, double hz, double mv)
{
    for (size_t i = next_in(rig, span, 0); i != SIZE_MAX; i = next_in(rig, span, i + 1)) {
        size_t frame = i / rig->format.channels;
        rig->counts[i] += COUNTS_PER_MV * mv * sin(2 * M_PI * hz * (frame / rig->format.rate_hz - span.from_s));
    }
}

void ecg_rig_add_noise(struct ecg_rig *rig, struct ecg_span span, double rms_mv)
{
    for (size_t i = next_in(rig, span, 0); i != SIZE_MAX; i = next_in(rig, span, i + 1))
        rig->counts[i] += COUNTS_PER_MV * rms_mv * gaussian(rig);
}

void ecg_rig_scale(struct ecg_rig *rig, struct ecg_span span, float factor)
{
    for (size_t i = next_in(rig, span, 0); i != SIZE_MAX; i = next_in(rig, span, i + 1))
        rig->counts[i] *= factor;
}

void ecg_rig_feed(struct ecg_rig *rig, double to_s, size_t chunk_frames)
{
    struct error error;
    if (!rig->ecg)
        rig->ecg = ecg_new(&rig->format, &(struct ecg_sink){rig, keep_beat, keep_status}, &error);
    assert_non_null(rig->ecg);
    for (size_t end = frame_at(rig, to_s); rig->fed < end;) {
        size_t first = rig->fed, frames = end - first < chunk_frames ? end - first : chunk_frames;
        rig->fed += frames;
        ecg_feed(rig->ecg, rig->counts + first * rig->format.channels, frames);
    }
}

void ecg_rig_finish(struct ecg_rig *rig)
{
    ecg_rig_feed(rig, INFINITY, 10);
    ecg_break(rig->ecg);
}

static void expect_partners(const struct beat *beats, int count, const struct beat *others, int other_count,
                            struct ecg_span span, const char *fault)
{
    for (const struct beat *beat = beats; beat < beats + count; beat++) {
        bool met = beat->t_s < span.from_s || beat->t_s > span.to_s;
        for (const struct beat *other = others; other < others + other_count && !met; other++)
            met = fabs(other->t_s - beat->t_s) < SAME_BEAT_S && other->label == beat->label &&
                  other->paced == beat->paced;
        if (!met)
            fail_msg("the %c at %.2f s %s", beat->label, beat->t_s, fault);
    }
}

void ecg_rig_expect_beats(const struct ecg_rig *rig, double from_s, double to_s)
{
    struct ecg_span span = {-1, from_s, to_s};
    expect_partners(rig->found, rig->found_count, rig->drawn, rig->drawn_count, span, "is false");
    expect_partners(rig->drawn, rig->drawn_count, rig->found, rig->found_count, span, "was missed");
}

const struct ecg_status *ecg_rig_status_at(const struct ecg_rig *rig, double t_s)
{
    int i = 0;
    while (i < rig->status_count && rig->status[i].t_s < t_s)
        i++;
    assert_true(i < rig->status_count);
    return &rig->status[i];
}

void ecg_rig_expect_state(const struct ecg_rig *rig, enum ecg_state state, double from_s, double to_s)
{
    for (const struct ecg_status *status = ecg_rig_status_at(rig, from_s);
         status < rig->status + rig->status_count && status->t_s <= to_s; status++) {
        if (status->state != state)
            fail_msg("the state at %.2f s is %d, not %d", status->t_s, status->state, state);
    }
}

int ecg_rig_count(const struct ecg_rig *rig, enum beat_label label, double from_s, double to_s)
{
    int count = 0;
    for (const struct beat *beat = rig->found; beat < rig->found + rig->found_count; beat++)
        count += beat->label == label && beat->t_s >= from_s && beat->t_s <= to_s;
    return count;
}
