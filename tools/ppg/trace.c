/* Runs the PPG analyser on samples from standard input, for the fits in this folder and the benchmark.
 * Samples are floats. -w puts the network in FILE (four int32 sizes, then its floats) in place of a fitted one.
 * The output is rows of doubles: for each beat its time, label, pulse type, quality and after_gap; or with -o, for each
 * question to that model the number of features, the time and the features. Models go by their number. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "ppg/models.h"

enum { MAX_WEIGHTS = 1 << 16, READ_FRAMES = 3000 };

struct trace {
    struct models models;
    enum ppg_method method;
    long observed;
    size_t block_frames;
    struct network networks[MODEL_COUNT];
    float weights[MODEL_COUNT][MAX_WEIGHTS];
};

static void write_beat(void *context, const struct beat *beat)
{
    const struct trace *trace = context;
    double row[] = {beat->t_s, beat->label, beat->pulse, beat->quality, beat->after_gap};
    if (trace->observed < 0)
        fwrite(row, sizeof row, 1, stdout);
}

static void write_features(void *context, enum model model, double t_s, const struct features *features)
{
    const struct trace *trace = context;
    if ((long)model != trace->observed)
        return;
    double row[MAX_FEATURES + 2] = {features->count, t_s};
    for (int i = 0; i < features->count; i++)
        row[i + 2] = features->values[i];
    fwrite(row, sizeof row[0], features->count + 2, stdout);
}

static bool load_network(struct trace *trace, const char *argument)
{
    char *colon;
    long model = strtol(argument, &colon, 10);
    FILE *file = model >= 0 && model < MODEL_COUNT && *colon == ':' ? fopen(colon + 1, "rb") : NULL;
    if (!file)
        return false;
    int32_t sizes[4] = {0};
    bool read = fread(sizes, sizeof sizes, 1, file) == 1 &&
                fread(trace->weights[model], sizeof(float), MAX_WEIGHTS, file) > 0 && feof(file);
    fclose(file);
    trace->networks[model] = (struct network){sizes[0], sizes[1], sizes[2], sizes[3], trace->weights[model]};
    trace->models.network[model] = &trace->networks[model];
    return read;
}

static bool read_options(struct trace *trace, int argc, char **argv)
{
    bool valid = true;
    for (int option; valid && (option = getopt(argc, argv, "m:w:o:b:")) != -1;) {
        if (option == 'o')
            trace->observed = strtol(optarg, NULL, 10);
        else if (option == 'b')
            trace->block_frames = strtoul(optarg, NULL, 10);
        else if (option == 'm')
            valid = ppg_method_parse(optarg, &trace->method);
        else
            valid = option == 'w' && load_network(trace, optarg);
    }
    return valid && optind + 1 == argc && trace->block_frames > 0;
}

int main(int argc, char **argv)
{
    static struct trace trace;
    trace.observed = -1;
    trace.block_frames = READ_FRAMES;
    trace.models = models_fitted();
    trace.models.observe = write_features;
    trace.models.context = &trace;
    if (!read_options(&trace, argc, argv)) {
        fputs("usage: trace [-m METHOD] [-w MODEL:FILE]... [-o MODEL] [-b FRAMES] RATE_HZ\n", stderr);
        return 2;
    }
    struct signal_format format = {.source = SOURCE_PPG, .rate_hz = strtod(argv[optind], NULL), .channels = 1};
    struct error error;
    struct ppg *ppg = ppg_new(&format, trace.method, &(struct ppg_sink){&trace, write_beat, NULL}, &error);
    if (!ppg) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    ppg_use_models(ppg, &trace.models);
    float samples[READ_FRAMES];
    for (size_t count; (count = fread(samples, sizeof(float), READ_FRAMES, stdin)) > 0;) {
        for (size_t at = 0; at < count; at += trace.block_frames)
            ppg_feed(ppg, samples + at, count - at < trace.block_frames ? count - at : trace.block_frames);
    }
    ppg_break(ppg);
    ppg_free(ppg);
    return 0;
}
