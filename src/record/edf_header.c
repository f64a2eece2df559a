#include "record/edf_header.h"

#include "base/file.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The header is one block for the file and one for each signal, though the signals' blocks are stored by field. */
enum { BLOCK_BYTES = 256, MAX_PER_RECORD = 1 << 24 };

struct field {
    const char *name;
    size_t offset, width;
};
static const struct field VARIANT = {"variant", 192, 44}, RECORDS = {"number of data records", 236, 8},
                          DURATION = {"duration of a data record", 244, 8}, SIGNALS = {"number of signals", 252, 4};
static const struct field LABEL = {"label", 0, 16}, TRANSDUCER = {"transducer", 16, 80}, UNIT = {"unit", 96, 8},
                          PHYSICAL_MIN = {"physical minimum", 104, 8}, PHYSICAL_MAX = {"physical maximum", 112, 8},
                          DIGITAL_MIN = {"digital minimum", 120, 8}, DIGITAL_MAX = {"digital maximum", 128, 8},
                          PER_RECORD = {"number of samples in a data record", 216, 8};

/* One of `count` blocks. */
struct block {
    const char *bytes;
    size_t index, count;
};

static void read_text(struct block block, struct field field, char *out, size_t capacity)
{
    char text[BLOCK_BYTES] = "";
    memcpy(text, block.bytes + field.offset * block.count + field.width * block.index, field.width);
    text_copy(out, capacity, text_trim(text));
}

/* NAN if it is none. */
static double read_number(struct block block, struct field field)
{
    char text[BLOCK_BYTES], *end;
    read_text(block, field, text, sizeof text);
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    double value = strtod(text, &end);
    return *text && !*end && fabs(value) < 1e15 ? value : NAN;
}

static bool refuse(struct block block, struct field field, const char *path, struct error *error)
{
    char text[BLOCK_BYTES];
    read_text(block, field, text, sizeof text);
    return error_set(error, "%s: the EDF header gives '%s' as the %s", path, text, field.name);
}

/* A signal with no usable ranges is still read, as counts without a unit. */
static void calibrate(struct block block, struct edf_signal *signal, struct track *track)
{
    double low = read_number(block, DIGITAL_MIN), high = read_number(block, DIGITAL_MAX);
    double physical_min = read_number(block, PHYSICAL_MIN);
    double scale = (read_number(block, PHYSICAL_MAX) - physical_min) / (high - low);
    bool has_range = low < high;
    signal->low_count = has_range ? low : -INFINITY;
    signal->high_count = has_range ? high : INFINITY;
    char transducer[BLOCK_BYTES];
    read_text(block, TRANSDUCER, transducer, sizeof transducer);
    signal->low_is_missing = strcmp(transducer, EDF_MINIMUM_IS_MISSING) == 0;
    track->min_count = has_range ? low + signal->low_is_missing : 0;
    track->max_count = has_range ? high : 0;
    track->unit_per_count = 1;
    if (!isfinite(scale) || fabs(scale) < 1e-20)
        return;
    read_text(block, UNIT, track->unit, sizeof track->unit);
    track->unit_per_count = scale;
    track->zero_count = low - physical_min / scale;
}

static bool read_signal(struct block block, const char *path, struct edf_header *header, struct error *error)
{
    double per_record = read_number(block, PER_RECORD);
    if (!(per_record >= 0 && per_record <= MAX_PER_RECORD && per_record == floor(per_record)))
        return refuse(block, PER_RECORD, path, error);
    struct edf_signal signal = {.offset = header->record_bytes, .per_record = (int64_t)per_record};
    header->record_bytes += signal.per_record * header->sample_bytes;
    struct track track = {.rate_hz = header->record_s > 0 ? per_record / header->record_s : 0};
    read_text(block, LABEL, track.name, sizeof track.name);
    if (strcasecmp(track.name, "EDF Annotations") == 0 || strcasecmp(track.name, "BDF Annotations") == 0) {
        if (!header->annotations.per_record)
            header->annotations = signal;
        return true;
    }
    calibrate(block, &signal, &track);
    header->signals[header->count] = signal;
    header->tracks[header->count++] = track;
    return true;
}

static bool read_signals(FILE *file, const char *path, size_t count, struct edf_header *header, struct error *error)
{
    char *bytes = malloc(count * BLOCK_BYTES);
    if (!bytes)
        return error_set(error, "%s: out of memory", path);
    bool valid = file_read_at(file, path, BLOCK_BYTES, bytes, count * BLOCK_BYTES, error);
    for (size_t i = 0; valid && i < count; i++)
        valid = read_signal((struct block){bytes, i, count}, path, header, error);
    free(bytes);
    return valid;
}

bool edf_header_read(FILE *file, const char *path, int64_t size, struct edf_header *header, struct error *error)
{
    char bytes[BLOCK_BYTES], variant[BLOCK_BYTES];
    struct block block = {bytes, 0, 1};
    if (size < BLOCK_BYTES)
        return error_set(error, "%s: the file is too short to be EDF", path);
    if (!file_read_at(file, path, 0, bytes, sizeof bytes, error))
        return false;
    if (bytes[0] != '0' && bytes[0] != '\377')
        return error_set(error, "%s: this is not an EDF file: it does not begin with the version, 0", path);
    header->sample_bytes = bytes[0] == '\377' ? 3 : 2;
    read_text(block, VARIANT, variant, sizeof variant);
    header->discontinuous = strncmp(variant, "EDF+D", 5) == 0 || strncmp(variant, "BDF+D", 5) == 0;
    double count = read_number(block, SIGNALS), records = read_number(block, RECORDS);
    if (!(count >= 1 && count <= READER_MAX_TRACKS))
        return refuse(block, SIGNALS, path, error);
    header->declared_records = records >= 1 ? (int64_t)records : -1;
    header->header_bytes = ((int64_t)count + 1) * BLOCK_BYTES;
    header->record_s = read_number(block, DURATION);
    if (!read_signals(file, path, (size_t)count, header, error))
        return false;
    if (header->count == 0)
        return error_set(error, "%s: the file holds annotations only, and no signal", path);
    if (!(header->record_s > 0))
        return refuse(block, DURATION, path, error);
    return header->record_bytes > 0 || error_set(error, "%s: the recording holds no samples", path);
}
