/* Slope-energy QRS detection on a 125 Hz grid, with one running template of the normal beat. */
#include "ecg/ecg.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { GRID_HZ = 125, RING = 512, HALF_QRS = 12, SHAPE = 2 * HALF_QRS + 1, REFRACTORY = 28, STATUS_STEPS = 32 };

struct ecg {
    struct signal_format format;
    struct ecg_sink sink;
    struct ecg_status status;
    int64_t frames, steps, last_missing, last_qrs;
    float sum[SIGNAL_MAX_CHANNELS], wave[SIGNAL_MAX_CHANNELS][RING], energy[RING];
    int summed, beats;
    float level, rr_s, normal[SIGNAL_MAX_CHANNELS][SHAPE];
    bool gap;
};

struct ecg *ecg_new(const struct signal_format *format, const struct ecg_sink *sink, struct error *error)
{
    if (!(format->rate_hz >= 100 && format->rate_hz <= 2000) || format->channels < 1 ||
        format->channels > SIGNAL_MAX_CHANNELS) {
        error_set(error, "an ECG needs 1 to 3 leads at 100 to 2000 Hz, not %d at %g Hz", format->channels,
                  format->rate_hz);
        return NULL;
    }
    struct ecg *ecg = calloc(1, sizeof *ecg);
    if (!ecg) {
        error_set(error, "out of memory");
        return NULL;
    }
    ecg->format = *format;
    ecg->sink = *sink;
    ecg->status.last_qrs_s = -INFINITY;
    ecg->gap = true;
    return ecg;
}

void ecg_free(struct ecg *ecg)
{
    free(ecg);
}

static float match_normal(struct ecg *ecg, int64_t at)
{
    float shape[SIGNAL_MAX_CHANNELS][SHAPE], xy = 0, xx = 1e-9f, yy = 1e-9f;
    for (int c = 0; c < ecg->format.channels; c++)
        for (int i = 0; i < SHAPE; i++) {
            float x = ecg->wave[c][(at + i - HALF_QRS) & (RING - 1)] - ecg->wave[c][(at - HALF_QRS) & (RING - 1)];
            shape[c][i] = x;
            xy += x * ecg->normal[c][i];
            xx += x * x;
            yy += ecg->normal[c][i] * ecg->normal[c][i];
        }
    float match = ecg->beats < 3 ? 1 : xy / sqrtf(xx * yy);
    for (int c = 0; c < ecg->format.channels; c++)
        for (int i = 0; i < SHAPE; i++)
            ecg->normal[c][i] += (match > 0.8f ? 0.2f : 0.02f) * (shape[c][i] - ecg->normal[c][i]);
    return match;
}

static void detect(struct ecg *ecg, int64_t at)
{
    float peak = ecg->energy[at & (RING - 1)];
    if (peak <= fmaxf(0.3f * ecg->level, ecg->format.calibrated ? 0.15f : 20) || at - ecg->last_qrs < REFRACTORY)
        return;
    for (int i = -REFRACTORY; i <= REFRACTORY; i++)
        if (ecg->energy[(at + i) & (RING - 1)] > peak)
            return;
    float before = ecg->energy[(at - 1) & (RING - 1)], after = ecg->energy[(at + 1) & (RING - 1)];
    double t_s = (at - 5 + 0.5 * (before - after) / (before - 2 * peak + after - 1e-9)) / GRID_HZ;
    float rr_s = fmin(t_s - ecg->status.last_qrs_s, 2);
    struct beat beat = {.t_s = t_s, .label = BEAT_N, .after_gap = ecg->gap, .quality = 1, .width_ms = NAN};
    if (match_normal(ecg, at - 5) < 0.8f)
        beat.label = BEAT_V;
    else if (ecg->beats > 8 && rr_s < 0.8f * ecg->rr_s)
        beat.label = BEAT_S;
    ecg->rr_s += 0.2f * (rr_s - ecg->rr_s);
    ecg->level += 0.2f * (peak - ecg->level);
    ecg->last_qrs = at;
    ecg->status.last_qrs_s = t_s;
    ecg->beats++;
    ecg->gap = false;
    ecg->sink.beat(ecg->sink.context, &beat);
}

static void report(struct ecg *ecg)
{
    struct ecg_status *status = &ecg->status;
    enum ecg_state state = ecg->steps - ecg->last_qrs > 3 * GRID_HZ ? ECG_FLAT : ECG_READABLE;
    if (ecg->steps - ecg->last_missing < STATUS_STEPS)
        state = ECG_OFF;
    status->t_s = (double)ecg->steps / GRID_HZ;
    if (state != status->state)
        status->since_s = state == ECG_FLAT ? (double)ecg->last_qrs / GRID_HZ : status->t_s;
    status->state = state;
    status->learning = ecg->beats < 8;
    status->quality = state != ECG_OFF;
    for (int c = 0; c < SIGNAL_MAX_CHANNELS; c++)
        status->lead_quality[c] = c < ecg->format.channels && state != ECG_OFF ? 1 : NAN;
    ecg->sink.status(ecg->sink.context, status);
}

static void step(struct ecg *ecg)
{
    int64_t now = ecg->steps++;
    float energy = 0;
    bool present = false;
    for (int c = 0; c < ecg->format.channels; c++) {
        float *wave = ecg->wave[c], value = ecg->sum[c] / ecg->summed * ecg->format.channel[c].unit_per_count;
        present |= !isnan(value);
        wave[now & (RING - 1)] = isnan(value) ? wave[(now - 1) & (RING - 1)] : value;
        for (int i = 0; i < 9 && now > 12; i++)
            energy += fabsf(wave[(now - i) & (RING - 1)] - wave[(now - i - 2) & (RING - 1)]);
    }
    if (!present) {
        ecg->last_missing = now;
        ecg->gap = true;
    }
    ecg->energy[now & (RING - 1)] = energy;
    ecg->level *= 0.9995f;
    detect(ecg, now - REFRACTORY);
    if (ecg->steps % STATUS_STEPS == 0)
        report(ecg);
}

void ecg_feed(struct ecg *ecg, const float *counts, size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        for (int c = 0; c < ecg->format.channels; c++)
            ecg->sum[c] += *counts++;
        ecg->summed++;
        ecg->frames++;
        if ((ecg->steps + 1) * ecg->format.rate_hz > (double)ecg->frames * GRID_HZ)
            continue;
        while ((ecg->steps + 1) * ecg->format.rate_hz <= (double)ecg->frames * GRID_HZ)
            step(ecg);
        memset(ecg->sum, 0, sizeof ecg->sum);
        ecg->summed = 0;
    }
}

void ecg_break(struct ecg *ecg)
{
    ecg->gap = true;
}

void ecg_relearn(struct ecg *ecg)
{
    ecg->beats = 0;
    memset(ecg->normal, 0, sizeof ecg->normal);
}
