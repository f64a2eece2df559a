/* Runs the PPG analyser on samples (floats) from standard input, for the fits in this folder. Models go by their
 * number. -w MODEL:FILE  uses the network in FILE: four int32 sizes, then its floats. Without floats it answers zeros.
 *   -o MODEL       also writes the features of every question to that model
 *   -t FILE        teaches from the ECG beats in FILE: pairs of doubles, when the pulse is due and the label
 * The output is a table for the beats, and then one for each model in turn. A table is its number of rows and of
 * columns (int64), and then its rows of doubles. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/array.h"
#include "ppg/models.h"

enum { MAX_WEIGHTS = 1 << 16, MAX_ECG_BEATS = 1 << 16, READ_FRAMES = 3000 };
/* About as long as the monitor holds an ECG beat back. */
static const double TEACHING_DELAY_S = 10;

struct table {
    FILE *file; /* NULL if it is not wanted */
    char *bytes;
    size_t size;
    int64_t shape[2];
};

struct trace {
    struct ppg *ppg;
    struct models models;
    enum ppg_method method;
    struct table beats, questions[MODEL_COUNT];
    int64_t pulses_read; /* by the context network */
    struct network networks[MODEL_COUNT];
    float weights[MODEL_COUNT][MAX_WEIGHTS];
    struct beat_clusters taught;
    struct {
        double due_s, label;
    } ecg[MAX_ECG_BEATS];
    size_t ecg_count, ecg_given;
};

static bool open_table(struct table *table)
{
    table->file = open_memstream(&table->bytes, &table->size);
    return table->file;
}

static void add_row(struct table *table, const double *row, size_t columns)
{
    table->shape[0]++;
    table->shape[1] = (int64_t)columns;
    fwrite(row, sizeof *row, columns, table->file);
}

static void write_table(struct table *table)
{
    fwrite(table->shape, sizeof table->shape, 1, stdout);
    if (table->file && fclose(table->file) == 0)
        fwrite(table->bytes, 1, table->size, stdout);
    free(table->bytes);
}

static void on_beat(void *context, const struct beat *beat)
{
    struct trace *trace = context;
    double row[] = {beat->t_s,
                    beat->label,
                    beat->pulse,
                    beat->quality,
                    beat->after_gap,
                    beat->amplitude,
                    beat->premature_probability,
                    beat->ventricular_probability,
                    beat->kind_in_doubt,
                    (double)trace->pulses_read};
    add_row(&trace->beats, row, COUNT_OF(row));
}

static void on_status(void *context, const struct ppg_status *status)
{
    struct trace *trace = context;
    size_t *next = &trace->ecg_given;
    for (; *next < trace->ecg_count && trace->ecg[*next].due_s < status->t_s - TEACHING_DELAY_S; ++*next)
        ppg_teach(trace->ppg, trace->ecg[*next].due_s, (enum beat_label)trace->ecg[*next].label, false);
}

static void on_question(void *context, enum model model, double t_s, const struct features *features)
{
    struct trace *trace = context;
    trace->pulses_read += model == MODEL_MEMORY;
    if (!trace->questions[model].file)
        return;
    double row[1 + MAX_FEATURES] = {t_s};
    for (int i = 0; i < features->count; i++)
        row[1 + i] = features->values[i];
    add_row(&trace->questions[model], row, 1 + (size_t)features->count);
}

/* MODEL_COUNT if the text starts with no model's number. */
static enum model model_in(const char *text, char **rest)
{
    long model = strtol(text, rest, 10);
    return model >= 0 && model < MODEL_COUNT ? (enum model)model : MODEL_COUNT;
}

static bool load_network(struct trace *trace, const char *argument)
{
    char *colon;
    enum model model = model_in(argument, &colon);
    FILE *file = model < MODEL_COUNT && *colon == ':' ? fopen(colon + 1, "rb") : NULL;
    if (!file)
        return false;
    int32_t sizes[4] = {0};
    bool read = fread(sizes, sizeof sizes, 1, file) == 1;
    bool weighted = read && fread(trace->weights[model], sizeof(float), MAX_WEIGHTS, file) > 0;
    read = read && feof(file);
    fclose(file);
    trace->networks[model] =
        (struct network){sizes[0], sizes[1], sizes[2], sizes[3], weighted ? trace->weights[model] : NULL};
    trace->models.network[model] = &trace->networks[model];
    return read;
}

static bool load_ecg(struct trace *trace, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    trace->ecg_count = fread(trace->ecg, sizeof trace->ecg[0], MAX_ECG_BEATS, file);
    bool whole = feof(file);
    fclose(file);
    return whole;
}

static bool read_option(struct trace *trace, int option, const char *argument)
{
    if (option == 'o') {
        enum model model = model_in(argument, NULL);
        return model < MODEL_COUNT && open_table(&trace->questions[model]);
    }
    if (option == 'm')
        return ppg_method_parse(argument, &trace->method);
    return option == 't' ? load_ecg(trace, argument) : option == 'w' && load_network(trace, argument);
}

int main(int argc, char **argv)
{
    static struct trace trace;
    trace.models = models_fitted();
    trace.models.observe = on_question;
    trace.models.context = &trace;
    bool valid = open_table(&trace.beats);
    for (int option; valid && (option = getopt(argc, argv, "m:w:o:t:")) != -1;)
        valid = read_option(&trace, option, optarg);
    if (!valid || optind + 1 != argc) {
        fputs("usage: trace [-m METHOD] [-w MODEL:FILE]... [-o MODEL]... [-t FILE] RATE_HZ\n", stderr);
        return 2;
    }
    struct signal_format format = {.source = SOURCE_PPG, .rate_hz = strtod(argv[optind], NULL), .channels = 1};
    struct error error;
    trace.ppg = ppg_new(&format, trace.method, &(struct ppg_sink){&trace, on_beat, on_status}, &error);
    if (!trace.ppg) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    ppg_use_models(trace.ppg, &trace.models);
    ppg_use_teaching(trace.ppg, &trace.taught);
    float samples[READ_FRAMES];
    for (size_t count; (count = fread(samples, sizeof(float), READ_FRAMES, stdin)) > 0;)
        ppg_feed(trace.ppg, samples, count);
    ppg_break(trace.ppg);
    ppg_free(trace.ppg);
    write_table(&trace.beats);
    for (int model = 0; model < MODEL_COUNT; model++)
        write_table(&trace.questions[model]);
    return 0;
}
