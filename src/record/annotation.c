#include "record/annotation.h"

#include "base/file.h"
#include "base/text.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each 16-bit word is a code in its upper six bits and a number, mostly the samples since the last annotation. */
enum code {
    CODE_END = 0,
    CODE_NORMAL = 1,
    CODE_VENTRICULAR = 5,
    CODE_SUPRAVENTRICULAR = 9,
    CODE_UNCLASSIFIED = 13,
    CODE_NOTE = 22,
    CODE_RHYTHM = 28,
    CODE_SKIP = 59,
    CODE_CHANNEL = 62,
    CODE_TEXT = 63,
};
enum { NUMBER_BITS = 10, MAX_NUMBER = (1 << NUMBER_BITS) - 1, TEXT_CAPACITY = 256 };

struct annotation_file {
    FILE *stream;
    double rate_hz;
    int64_t sample;
    int channel;
    char path[];
};

static void put_16(struct annotation_file *file, uint32_t word)
{
    putc((int)(word & 0xFF), file->stream);
    putc((int)(word >> 8 & 0xFF), file->stream);
}

static void put_word(struct annotation_file *file, enum code code, uint32_t number)
{
    put_16(file, (uint32_t)code << NUMBER_BITS | number);
}

static void put_annotation(struct annotation_file *file, double t_s, enum code code)
{
    int64_t sample = llround(fmax(0, t_s) * file->rate_hz);
    int64_t step = sample - file->sample;
    while (step < 0 || step > MAX_NUMBER) {
        int64_t skip = step > INT32_MAX ? INT32_MAX : step < -INT32_MAX ? -INT32_MAX : step;
        put_word(file, CODE_SKIP, 0);
        put_16(file, (uint32_t)skip >> 16);
        put_16(file, (uint32_t)skip);
        step -= skip;
    }
    put_word(file, code, (uint32_t)step);
    file->sample = sample;
}

static void put_text(struct annotation_file *file, const char *text)
{
    char kept[TEXT_CAPACITY];
    text_copy(kept, sizeof kept, text);
    size_t length = strlen(kept);
    put_word(file, CODE_TEXT, (uint32_t)length);
    fwrite(kept, 1, length + length % 2, file->stream);
}

struct annotation_file *annotation_create(const char *path, double rate_hz, struct error *error)
{
    struct annotation_file *file = calloc(1, sizeof *file + strlen(path) + 1);
    if (!file || !(file->stream = fopen(path, "wbe"))) {
        error_set(error, "%s: %s", path, strerror(errno));
        free(file);
        return NULL;
    }
    memcpy(file->path, path, strlen(path) + 1);
    file->rate_hz = rate_hz;
    char resolution[64];
    snprintf(resolution, sizeof resolution, "## time resolution: %.12g", rate_hz);
    annotation_note(file, 0, resolution);
    return file;
}

void annotation_beat(struct annotation_file *file, double t_s, enum beat_label label, int channel)
{
    put_annotation(file, t_s,
                   label == BEAT_N   ? CODE_NORMAL
                   : label == BEAT_V ? CODE_VENTRICULAR
                   : label == BEAT_S ? CODE_SUPRAVENTRICULAR
                                     : CODE_UNCLASSIFIED);
    if (channel != file->channel)
        put_word(file, CODE_CHANNEL, (uint8_t)channel);
    file->channel = channel;
}

void annotation_rhythm(struct annotation_file *file, double t_s, const char *rhythm)
{
    put_annotation(file, t_s, CODE_RHYTHM);
    put_text(file, rhythm);
}

void annotation_note(struct annotation_file *file, double t_s, const char *text)
{
    put_annotation(file, t_s, CODE_NOTE);
    put_text(file, text);
}

bool annotation_finish(struct annotation_file *file, struct error *error)
{
    put_word(file, CODE_END, 0);
    bool written = file_finish(file->stream, file->path, error);
    free(file);
    return written;
}
