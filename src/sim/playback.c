#include "sim/playback.h"

#include "record/record.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const double SURVEY_S = 3600;        /* of a recording, to learn its range */
static const double RANGE_DEVIATIONS = 4.5; /* a pleth beyond this is artefact, and may clip */
static const double UNCALIBRATED_SPAN_MV = 3, PLETH_SPAN = 0.9;

struct playback {
    struct record *record;
    struct signal_format format;
    double middle[SIGNAL_MAX_CHANNELS], scale[SIGNAL_MAX_CHANNELS]; /* from counts to what struct vitals holds */
    float *counts;
    size_t frames, capacity;
    int64_t first_frame;
    int64_t needed_frame; /* earlier ones can go */
    bool ended, out_of_memory;
};

struct survey {
    int channels;
    double end_s;
    struct {
        double count, sum, squares, min, max;
    } of[SIGNAL_MAX_CHANNELS];
};

static struct record *open_source(const char *path, enum source source, struct error *error)
{
    struct record_options options = {0};
    options.use[source] = true;
    struct record *record = record_open(path, &options, error);
    if (record && (record_is_beat_list(record) || !record_format(record, source))) {
        error_set(error, "%s has no %s wave to play", path, source == SOURCE_ECG ? "ECG" : "PPG");
        record_close(record);
        return NULL;
    }
    return record;
}

bool playback_has(const char *path, enum source source)
{
    struct error error;
    struct record *record = open_source(path, source, &error);
    if (record)
        record_close(record);
    return record != NULL;
}

static void survey_block(void *context, const struct signal_block *block)
{
    struct survey *survey = context;
    survey->end_s = block->t_s;
    for (size_t i = 0; i < block->frames * survey->channels; i++) {
        double count = block->counts[i];
        size_t c = i % survey->channels;
        if (isnan(count))
            continue;
        survey->of[c].min = survey->of[c].count ? fmin(survey->of[c].min, count) : count;
        survey->of[c].max = survey->of[c].count ? fmax(survey->of[c].max, count) : count;
        survey->of[c].count++;
        survey->of[c].sum += count;
        survey->of[c].squares += count * count;
    }
}

static void ignore_reading(void *context, const struct device_reading *reading)
{
    (void)context;
    (void)reading;
}

static void choose_scale(struct playback *playback, const struct survey *survey, int c)
{
    double unit = playback->format.channel[c].unit_per_count, count = fmax(1, survey->of[c].count);
    double mean = survey->of[c].sum / count, low = survey->of[c].min, high = survey->of[c].max;
    if (playback->format.source == SOURCE_ECG) {
        playback->middle[c] = mean;
        playback->scale[c] =
            playback->format.calibrated ? unit : copysign(UNCALIBRATED_SPAN_MV / fmax(1, high - low), unit);
        return;
    }
    double reach = RANGE_DEVIATIONS * sqrt(fmax(0, survey->of[c].squares / count - mean * mean));
    low = fmax(low, mean - reach);
    high = fmin(high, mean + reach);
    playback->middle[c] = (low + high) / 2;
    playback->scale[c] = copysign(PLETH_SPAN / fmax(1, high - low), unit);
}

static bool survey_range(struct playback *playback, const char *path, struct error *error)
{
    struct record *record = open_source(path, playback->format.source, error);
    if (!record)
        return false;
    struct survey survey = {.channels = playback->format.channels};
    struct record_sink sink = {.signal = {&survey, survey_block, ignore_reading}};
    enum record_step step = RECORD_MORE;
    while (step == RECORD_MORE && survey.end_s < SURVEY_S)
        step = record_read(record, &sink, error);
    record_close(record);
    for (int c = 0; c < survey.channels; c++)
        choose_scale(playback, &survey, c);
    return step != RECORD_FAILED;
}

struct playback *playback_open(const char *path, enum source source, struct error *error)
{
    struct playback *playback = calloc(1, sizeof *playback);
    if (!playback) {
        error_set(error, "out of memory");
        return NULL;
    }
    playback->record = open_source(path, source, error);
    if (playback->record) {
        playback->format = *record_format(playback->record, source);
        if (survey_range(playback, path, error))
            return playback;
    }
    playback_close(playback);
    return NULL;
}

void playback_close(struct playback *playback)
{
    if (!playback)
        return;
    if (playback->record)
        record_close(playback->record);
    free(playback->counts);
    free(playback);
}

static void keep_block(void *context, const struct signal_block *block)
{
    struct playback *playback = context;
    size_t channels = playback->format.channels;
    int64_t stale = playback->needed_frame - playback->first_frame;
    if (stale > 0 && playback->frames) {
        size_t gone = (size_t)stale < playback->frames ? (size_t)stale : playback->frames;
        playback->frames -= gone;
        playback->first_frame += (int64_t)gone;
        memmove(playback->counts, playback->counts + gone * channels, playback->frames * channels * sizeof(float));
    }
    if (block->after_gap || !playback->frames) {
        playback->frames = 0;
        playback->first_frame = llround(block->t_s * playback->format.rate_hz);
    }
    if (playback->frames + block->frames > playback->capacity) {
        size_t capacity = 2 * (playback->frames + block->frames);
        float *counts = realloc(playback->counts, capacity * channels * sizeof(float));
        playback->out_of_memory = !counts;
        if (!counts)
            return;
        playback->counts = counts;
        playback->capacity = capacity;
    }
    memcpy(playback->counts + playback->frames * channels, block->counts, block->frames * channels * sizeof(float));
    playback->frames += block->frames;
}

/* Catmull-Rom between the frame and the next. NAN in a gap. */
static double interpolate(const struct playback *playback, int channel, int64_t frame, double part)
{
    if (frame < playback->first_frame)
        return NAN;
    double y[4];
    for (int i = 0; i < 4; i++) {
        int64_t at = frame - 1 + i - playback->first_frame, last = (int64_t)playback->frames - 1;
        y[i] = playback->counts[(at < 0 ? 0 : at > last ? last : at) * playback->format.channels + channel];
    }
    double cubic = 3 * (y[1] - y[2]) + y[3] - y[0], square = 2 * y[0] - 5 * y[1] + 4 * y[2] - y[3];
    double count = y[1] + 0.5 * part * (y[2] - y[0] + part * (square + part * cubic));
    return (count - playback->middle[channel]) * playback->scale[channel];
}

bool playback_sample(struct playback *playback, double t_s, struct vitals *vitals, struct error *error)
{
    double place = t_s * playback->format.rate_hz;
    int64_t frame = (int64_t)place;
    playback->needed_frame = frame - 1;
    struct record_sink sink = {.signal = {playback, keep_block, ignore_reading}};
    while (!playback->ended && (!playback->frames || playback->first_frame + (int64_t)playback->frames <= frame + 2)) {
        enum record_step step = record_read(playback->record, &sink, error);
        if (step == RECORD_FAILED)
            return false;
        if (playback->out_of_memory)
            return error_set(error, "out of memory");
        playback->ended = step == RECORD_END;
    }
    if (!playback->frames || frame >= playback->first_frame + (int64_t)playback->frames)
        return false;
    if (playback->format.source == SOURCE_PPG) {
        double pleth = interpolate(playback, 0, frame, place - (double)frame);
        vitals->pleth = 0.5 + (isnan(pleth) ? 0 : pleth);
        vitals->oximeter = status_without_numbers(isnan(pleth) ? SENSOR_OFF : SENSOR_ON);
        return true;
    }
    for (int lead = 0; lead < SIGNAL_MAX_CHANNELS; lead++) {
        double mv = interpolate(playback, lead % playback->format.channels, frame, place - (double)frame);
        vitals->ecg_mv[lead] = isnan(mv) ? 0 : mv;
        if (lead == 0)
            vitals->leads_off = isnan(mv);
    }
    return true;
}
