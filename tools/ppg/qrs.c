/* Prints a record's ECG beats as `TIME LABEL QUALITY`: the reference that the PPG's fits learn from. */
#include <stdio.h>

#include "ecg/ecg.h"
#include "record/record.h"

static void print_beat(void *context, const struct beat *beat)
{
    (void)context;
    printf("%.4f %c %.3f\n", beat->t_s, beat->label, beat->quality);
}

static void ignore_status(void *context, const struct ecg_status *status)
{
    (void)context;
    (void)status;
}

static void feed(void *context, const struct signal_block *block)
{
    ecg_feed(context, block->counts, block->frames);
}

int main(int argc, char **argv)
{
    struct error error = {"usage: qrs RECORD.hea"};
    struct record_options options = {.use = {[SOURCE_ECG] = true}};
    struct record *record = argc == 2 ? record_open(argv[1], &options, &error) : NULL;
    const struct signal_format *format = record ? record_format(record, SOURCE_ECG) : NULL;
    struct ecg *ecg = format ? ecg_new(format, &(struct ecg_sink){NULL, print_beat, ignore_status}, &error) : NULL;
    enum record_step step = ecg ? RECORD_MORE : RECORD_FAILED;
    while (step == RECORD_MORE)
        step = record_read(record, &(struct record_sink){.signal = {.context = ecg, .block = feed}}, &error);
    if (step == RECORD_END)
        ecg_break(ecg);
    else
        fprintf(stderr, "%s\n", error.text);
    ecg_free(ecg);
    record_close(record);
    return step != RECORD_END;
}
