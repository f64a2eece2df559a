#include "record/wfdb_header.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The format's own defaults. */
static const double DEFAULT_RATE_HZ = 250;
static const double DEFAULT_GAIN = 200;

/* Far above real records, and low enough that no product of them overflows. */
enum { MAX_SEGMENTS = 100000, MAX_PER_FRAME = 4096 };
static const int64_t MAX_FRAMES = (int64_t)1 << 36;

/* "" at the end of the line. */
static char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, " \t");
    *rest = word + strcspn(word, " \t");
    if (**rest)
        *(*rest)++ = '\0';
    return word;
}

static bool take_integer(char **text, int64_t min, int64_t max, int64_t *value)
{
    const char *start = *text;
    *value = strtoll(start, text, 10);
    return *text != start && *value >= min && *value <= max;
}

/* An absent word leaves the value as it is. */
static bool optional_integer(char *word, int64_t min, int64_t max, int64_t *value)
{
    return !*word || (take_integer(&word, min, max, value) && !*word);
}

/* NAME[/SEGMENTS] SIGNALS [RATE[/COUNTER] [FRAMES [TIME [DATE]]]] */
static bool parse_record_line(char *line, struct wfdb_header *header, struct error *error)
{
    char *slash = strchr(next_word(&line), '/');
    int64_t segments = 0, signals = -1;
    if (slash && !optional_integer(slash + 1, 1, MAX_SEGMENTS, &segments))
        return error_set(error, "'%s' is not a number of segments", slash + 1);
    if (!optional_integer(next_word(&line), 0, READER_MAX_TRACKS, &signals) || signals < 0)
        return error_set(error, "a WFDB header begins with the record's name and its number of signals");
    char *rate = next_word(&line), *end = rate;
    header->frame_rate_hz = *rate ? strtod(rate, &end) : DEFAULT_RATE_HZ;
    if ((*end && *end != '/') || !(header->frame_rate_hz > 0 && header->frame_rate_hz <= READER_MAX_RATE_HZ))
        return error_set(error, "'%s' is not a sample rate", rate);
    char *frames = next_word(&line);
    if (!optional_integer(frames, 0, MAX_FRAMES, &header->frames))
        return error_set(error, "'%s' is not a number of samples", frames);
    header->segment_count = (size_t)segments;
    header->signal_count = segments ? 0 : (size_t)signals;
    header->segments = calloc(header->segment_count + 1, sizeof *header->segments);
    header->signals = calloc(header->signal_count + 1, sizeof *header->signals);
    return (header->segments && header->signals) || error_set(error, "out of memory");
}

/* FORMAT[xPER_FRAME][:SKEW][+OFFSET] */
static bool parse_format(char *word, struct wfdb_signal *signal, struct error *error)
{
    char *at = word;
    int64_t format, per_frame = 1;
    bool valid = take_integer(&at, 0, 999, &format);
    while (valid && *at) {
        char mark = *at++;
        valid = (mark == 'x' && take_integer(&at, 1, MAX_PER_FRAME, &per_frame)) ||
                (mark == ':' && take_integer(&at, 0, MAX_FRAMES, &signal->skew_frames)) ||
                (mark == '+' && take_integer(&at, 0, MAX_FRAMES, &signal->offset));
    }
    signal->per_frame = (int)per_frame;
    signal->packing = packing_find((int)format);
    if (!valid || (!signal->packing && format != 0))
        return error_set(error, "'%s' is not a WFDB sample format", word);
    if (strcmp(signal->file, "~") == 0)
        signal->packing = NULL;
    return true;
}

/* GAIN[(BASELINE)][/UNIT]. The baseline stays NAN if it is not given. */
static bool parse_gain(char *word, struct track *track, struct error *error)
{
    char *at;
    double gain = strtod(word, &at);
    int64_t baseline;
    bool valid = gain == 0 || (fabs(gain) > 1e-15 && fabs(gain) < 1e15);
    track->zero_count = NAN;
    if (*at == '(') {
        at++;
        valid = valid && take_integer(&at, -MAX_FRAMES, MAX_FRAMES, &baseline) && *at++ == ')';
        track->zero_count = valid ? (double)baseline : NAN;
    }
    if (!valid || (*at && *at != '/'))
        return error_set(error, "'%s' is not a gain such as 200(0)/mV", word);
    track->unit_per_count = 1 / (gain != 0 ? gain : DEFAULT_GAIN);
    /* A gain of 0 marks a signal that is not calibrated. */
    text_copy(track->unit, sizeof track->unit, gain == 0 ? "" : *at ? at + 1 : "mV");
    return true;
}

/* FILE FORMAT [GAIN [BITS [ZERO [INITIAL [CHECKSUM [BLOCK [NAME]]]]]]] */
static bool parse_signal_line(char *line, double frame_rate_hz, struct wfdb_signal *signal, struct error *error)
{
    struct track *track = &signal->track;
    text_copy(signal->file, sizeof signal->file, next_word(&line));
    if (!parse_format(next_word(&line), signal, error) || !parse_gain(next_word(&line), track, error))
        return false;
    enum { BITS, ZERO, INITIAL, CHECKSUM, BLOCK, FIELD_COUNT };
    int64_t field[FIELD_COUNT] = {0};
    for (int i = 0; i < FIELD_COUNT; i++) {
        /* Some writers leave fields out before the name. */
        line += strspn(line, " \t");
        size_t length = strspn(line, "+-0123456789");
        char *word = strchr(" \t", line[length]) ? next_word(&line) : line + strlen(line);
        field[i] = i == INITIAL ? field[ZERO] : 0;
        if (!optional_integer(word, i == BITS ? 0 : -MAX_FRAMES, i == BITS ? 32 : MAX_FRAMES, &field[i]))
            return error_set(error, "the number '%s' is out of range", word);
    }
    text_copy(track->name, sizeof track->name, text_trim(line));
    track->rate_hz = frame_rate_hz * signal->per_frame;
    signal->initial_count = (double)field[INITIAL];
    if (isnan(track->zero_count))
        track->zero_count = (double)field[ZERO];
    if (field[BITS]) {
        track->min_count = (double)field[ZERO] - ldexp(1, (int)field[BITS] - 1);
        track->max_count = (double)field[ZERO] + ldexp(1, (int)field[BITS] - 1) - 1;
    }
    return true;
}

static bool parse_segment_line(char *line, struct wfdb_segment *segment, struct error *error)
{
    text_copy(segment->name, sizeof segment->name, next_word(&line));
    char *frames = next_word(&line);
    if (!*frames || !optional_integer(frames, 0, MAX_FRAMES / MAX_PER_FRAME * 64, &segment->frames))
        return error_set(error, "a segment needs a name and a number of samples, not '%s'", frames);
    return true;
}

static void lay_out_frames(struct wfdb_header *header)
{
    struct wfdb_signal *signals = header->signals;
    for (size_t first = 0, end; first < header->signal_count; first = end) {
        int samples = 0;
        for (end = first; end < header->signal_count && strcmp(signals[end].file, signals[first].file) == 0; end++) {
            signals[end].channel = (int)(end - first);
            signals[end].place_in_frame = samples;
            signals[end].offset = signals[first].offset;
            samples += signals[end].per_frame;
        }
        for (size_t i = first; i < end; i++)
            signals[i].frame_samples = samples;
    }
}

static bool parse_lines(struct text_file *file, const char *path, struct wfdb_header *header, struct error *error)
{
    for (size_t parsed = 0; parsed <= header->signal_count + header->segment_count;) {
        char *line;
        enum text_step step = text_read_line(file, &line, error);
        if (step == TEXT_FAILED)
            return false;
        if (step == TEXT_END && parsed == 0)
            return error_set(error, "%s: the header is empty", path);
        if (step == TEXT_END)
            return error_set(error, "%s: the header announces %zu %s and describes %zu", path,
                             header->signal_count + header->segment_count,
                             header->segment_count ? "segments" : "signals", parsed - 1);
        line = text_trim(line);
        if (!*line || *line == '#')
            continue;
        struct error cause;
        bool valid;
        if (parsed == 0)
            valid = parse_record_line(line, header, &cause);
        else if (header->segment_count)
            valid = parse_segment_line(line, &header->segments[parsed - 1], &cause);
        else
            valid = parse_signal_line(line, header->frame_rate_hz, &header->signals[parsed - 1], &cause);
        if (!valid)
            return error_set(error, "%s:%ld: %s", path, text_line_number(file), cause.text);
        parsed++;
    }
    return true;
}

bool wfdb_header_read(const char *path, struct wfdb_header *header, struct error *error)
{
    *header = (struct wfdb_header){0};
    struct text_file *file = text_open(path, error);
    bool valid = file && parse_lines(file, path, header, error);
    text_close(file);
    if (valid)
        lay_out_frames(header);
    else
        wfdb_header_free(header);
    return valid;
}

void wfdb_header_free(struct wfdb_header *header)
{
    free(header->signals);
    free(header->segments);
    *header = (struct wfdb_header){0};
}
