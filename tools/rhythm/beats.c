/* Prints an analyser's beats with the measures that events leave out, for the AF fit and the index tests.
 * usage: beats ecg|ppg FILE
 * Each line is `TIME LABEL PULSELESS AFTER_GAP P_LIKENESS ONSET_TIME APEX_TIME`. */
#include "ecg/ecg.h"
#include "ppg/ppg.h"
#include "record/record.h"

#include <stdio.h>
#include <string.h>

struct analysers {
    struct ecg *ecg;
    struct ppg *ppg;
};

static void print_beat(void *context, const struct beat *beat)
{
    (void)context;
    printf("%.9f %c %d %d %.3f %.9f %.9f\n", beat->t_s, beat->label, beat->pulse == PULSE_NONE, beat->after_gap,
           beat->p_likeness, beat->onset_s, beat->apex_s);
}

static void ignore_ecg_status(void *context, const struct ecg_status *status)
{
    (void)context;
    (void)status;
}

static void ignore_ppg_status(void *context, const struct ppg_status *status)
{
    (void)context;
    (void)status;
}

static void feed(void *context, const struct signal_block *block)
{
    struct analysers *analysers = context;
    if (analysers->ecg)
        ecg_feed(analysers->ecg, block->counts, block->frames);
    else
        ppg_feed(analysers->ppg, block->counts, block->frames);
}

static bool analyse(struct record *record, const struct signal_format *format, struct error *error)
{
    struct analysers analysers = {0};
    if (format->source == SOURCE_ECG)
        analysers.ecg = ecg_new(format, &(struct ecg_sink){.beat = print_beat, .status = ignore_ecg_status}, error);
    else
        analysers.ppg = ppg_new(format, PPG_METHOD_DEFAULT,
                                &(struct ppg_sink){.beat = print_beat, .status = ignore_ppg_status}, error);
    enum record_step step = analysers.ecg || analysers.ppg ? RECORD_MORE : RECORD_FAILED;
    while (step == RECORD_MORE)
        step = record_read(record, &(struct record_sink){.signal = {&analysers, feed, NULL}}, error);
    if (analysers.ecg) {
        ecg_break(analysers.ecg);
        ecg_free(analysers.ecg);
    }
    if (analysers.ppg) {
        ppg_break(analysers.ppg);
        ppg_free(analysers.ppg);
    }
    return step == RECORD_END;
}

int main(int argc, char **argv)
{
    struct error error = {"usage: beats ecg|ppg FILE"};
    enum source source = argc > 1 && strcmp(argv[1], "ppg") == 0 ? SOURCE_PPG : SOURCE_ECG;
    struct record_options options = {0};
    options.use[source] = true;
    struct record *record = argc == 3 ? record_open(argv[2], &options, &error) : NULL;
    bool done = record && record_format(record, source) && analyse(record, record_format(record, source), &error);
    record_close(record);
    if (!done)
        fprintf(stderr, "%s\n", error.text);
    return !done;
}
