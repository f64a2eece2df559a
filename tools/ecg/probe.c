/* Runs the ECG analysis with networks that are being fitted, and shows the fit what they were asked.
 *
 * usage: probe RATE_HZ LEADS CALIBRATED ROW_KINDS MODEL <samples >rows
 *
 * Samples are interleaved floats in millivolts, which the analyser knows only if CALIBRATED is 1. MODEL holds floats:
 * for each network that replaces a fitted one, its number, its four sizes and its weights.
 * Each row is floats: its kind, its length, then a time and the values. ROW_KINDS has a bit for each kind to write:
 * the networks in their order (lead, inputs, outputs), then beats, then statuses. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "ecg/model.h"

enum { ROW_BEAT = NETWORK_COUNT, ROW_STATUS, MAX_MODEL_FLOATS = 1 << 17, FRAMES = 1024 };

/* What the analyser assumes without a calibration. */
static const float UNCALIBRATED_MV_PER_COUNT = 0.005F;

static struct network networks[NETWORK_COUNT];
static struct ecg_model model;
static long row_kinds;

static void write_row(int kind, double t_s, const float *values, size_t count)
{
    if (!(row_kinds >> kind & 1))
        return;
    fwrite((float[]){kind, count + 1, t_s}, sizeof(float), 3, stdout);
    fwrite(values, sizeof(float), count, stdout);
}

static void observe(enum ecg_network which, double t_s, int lead, const float *inputs, const float *outputs)
{
    const struct network *network = model.network[which];
    float row[2 * NETWORK_MAX_UNITS] = {lead};
    memcpy(row + 1, inputs, network->inputs * sizeof(float));
    memcpy(row + 1 + network->inputs, outputs, network->outputs * sizeof(float));
    write_row(which, t_s, row, 1 + network->inputs + network->outputs);
}

static void write_beat(void *context, const struct beat *beat)
{
    (void)context;
    float row[] = {beat->label, beat->paced, beat->quality, beat->after_gap, beat->width_ms};
    write_row(ROW_BEAT, beat->t_s, row, COUNT_OF(row));
}

static void write_status(void *context, const struct ecg_status *status)
{
    (void)context;
    float row[] = {status->state, status->wide_tachycardia, status->quality};
    write_row(ROW_STATUS, status->t_s, row, COUNT_OF(row));
}

static bool load_model(const char *path)
{
    static float floats[MAX_MODEL_FLOATS];
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    const float *at = floats, *end = floats + fread(floats, sizeof(float), MAX_MODEL_FLOATS, file);
    fclose(file);
    model = ecg_fitted_model;
    while (at + 5 < end && *at >= 0 && *at < NETWORK_COUNT) {
        int which = (int)*at;
        struct network network = networks[which] = (struct network){at[1], at[2], at[3], at[4], at + 5};
        at = network.weights + (network.inputs + 1) * network.first + (network.first + 1) * network.second +
             (network.second + 1) * network.outputs;
        model.network[which] = &networks[which];
    }
    model.observe = observe;
    return at == end;
}

int main(int argc, char **argv)
{
    if (argc != 6 || !load_model(argv[5])) {
        fputs("usage: probe RATE_HZ LEADS CALIBRATED ROW_KINDS MODEL <samples >rows\n", stderr);
        return 2;
    }
    struct signal_format format = {
        .rate_hz = strtod(argv[1], NULL), .channels = (int)strtol(argv[2], NULL, 10), .calibrated = *argv[3] == '1'};
    for (int lead = 0; lead < SIGNAL_MAX_CHANNELS; lead++)
        format.channel[lead].unit_per_count = 1;
    row_kinds = strtol(argv[4], NULL, 10);
    struct error error;
    struct ecg *ecg =
        ecg_new_with_model(&format, &(struct ecg_sink){.beat = write_beat, .status = write_status}, &model, &error);
    if (!ecg) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    float samples[FRAMES * SIGNAL_MAX_CHANNELS];
    for (size_t frames; (frames = fread(samples, format.channels * sizeof(float), FRAMES, stdin)) > 0;) {
        for (size_t i = 0; !format.calibrated && i < frames * format.channels; i++)
            samples[i] /= UNCALIBRATED_MV_PER_COUNT;
        ecg_feed(ecg, samples, frames);
    }
    ecg_break(ecg);
    ecg_free(ecg);
    return 0;
}
