/* Prints what the readers make of a file, for tests and benchmarks.
 * usage: dump [-q] [-e SIGNALS] [-p SIGNAL] [-u ecg|ppg] [-r HZ] FILE
 * Each line is `format SOURCE RATE CALIBRATED`, `channel SOURCE ZERO UNIT_PER_COUNT NAME`, `SOURCE COUNT...` or
 * `beat TIME LABEL`. With -q only the number of frames is printed. */
#include "record/record.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct dump {
    struct record *record;
    bool quiet;
    size_t frames;
};

static void print_block(void *context, const struct signal_block *block)
{
    struct dump *dump = context;
    dump->frames += block->frames;
    if (dump->quiet)
        return;
    size_t channels = (size_t)record_format(dump->record, block->source)->channels;
    for (size_t frame = 0; frame < block->frames; frame++) {
        fputs(source_name(block->source), stdout);
        for (size_t i = 0; i < channels; i++)
            printf(" %.10g", block->counts[frame * channels + i]);
        putchar('\n');
    }
}

static void print_beat(void *context, const struct beat *beat)
{
    (void)context;
    printf("beat %.4f %c\n", beat->t_s, beat->label);
}

static void print_format(const struct signal_format *format)
{
    printf("format %s %.10g %d\n", source_name(format->source), format->rate_hz, format->calibrated);
    for (int i = 0; i < format->channels; i++)
        printf("channel %s %.9g %.7g %s\n", source_name(format->source), format->channel[i].zero_count,
               format->channel[i].unit_per_count, format->channel[i].name);
}

int main(int argc, char **argv)
{
    struct record_options options = {.use = {true, true}};
    struct dump dump = {0};
    for (int option; (option = getopt(argc, argv, "qe:p:u:r:")) != -1;) {
        if (option == 'q')
            dump.quiet = true;
        else if (option == 'e' || option == 'p')
            options.signals[option == 'e' ? SOURCE_ECG : SOURCE_PPG] = optarg;
        else if (option == 'u')
            options.use[strcmp(optarg, "ecg") == 0 ? SOURCE_PPG : SOURCE_ECG] = false;
        else if (option == 'r')
            options.rate_hz = strtod(optarg, NULL);
    }
    struct error error = {"name one file"};
    enum record_step step = RECORD_FAILED;
    if (optind + 1 == argc && (dump.record = record_open(argv[optind], &options, &error))) {
        for (int source = 0; source < SOURCE_COUNT; source++)
            if (record_format(dump.record, source))
                print_format(record_format(dump.record, source));
        struct record_sink sink = {{&dump, print_block, NULL}, print_beat};
        do
            step = record_read(dump.record, &sink, &error);
        while (step == RECORD_MORE);
        if (record_notice(dump.record))
            fprintf(stderr, "%s\n", record_notice(dump.record));
    }
    record_close(dump.record);
    if (dump.quiet)
        printf("frames %zu\n", dump.frames);
    if (step == RECORD_FAILED)
        fprintf(stderr, "%s\n", error.text);
    return step == RECORD_FAILED;
}
