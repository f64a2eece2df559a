#include "support/fuzz_files.h"

#include "record/record.h"
#include "support/scratch.h"

#include <math.h>
#include <stdlib.h>

/* A few bytes can describe a gap of months. This is past the end of the first batch. */
enum { MOST_STRETCHES = 80 };

struct reading {
    struct record *record;
    double next_s[SOURCE_COUNT];
};

static void require(bool promise)
{
    if (!promise)
        abort();
}

void fuzz_enter(const char *name, const uint8_t *bytes, size_t size)
{
    scratch_enter();
    scratch_write(name, bytes, size);
}

void fuzz_leave(void)
{
    scratch_leave();
}

static void check_block(void *context, const struct signal_block *block)
{
    struct reading *reading = context;
    size_t values = block->frames * (size_t)record_format(reading->record, block->source)->channels;
    require(values > 0 && !isinf(block->counts[0]) && !isinf(block->counts[values - 1]));
    require(fabs(block->t_s - reading->next_s[block->source]) < block->period_s / 2);
    reading->next_s[block->source] = block->t_s + (double)block->frames * block->period_s;
}

static void check_beat(void *context, const struct beat *beat)
{
    struct reading *reading = context;
    require(isfinite(beat->t_s) && beat->t_s >= reading->next_s[SOURCE_ECG]);
    reading->next_s[SOURCE_ECG] = beat->t_s;
}

void fuzz_read_record(const char *path, double rate_hz)
{
    struct error error = {""};
    struct reading reading = {
        record_open(path, &(struct record_options){.use = {true, true}, .rate_hz = rate_hz}, &error), {0}};
    struct record_sink sink = {{&reading, check_block, NULL}, check_beat};
    enum record_step step = reading.record ? RECORD_MORE : RECORD_FAILED;
    for (int i = 0; i < MOST_STRETCHES && step == RECORD_MORE; i++)
        step = record_read(reading.record, &sink, &error);
    require(step != RECORD_FAILED || *error.text);
    record_close(reading.record);
}
