#include "export/grid.h"

#include "db/database.h"
#include "db/wave.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Samples further apart than this have a gap between them. */
static const double GAP_PERIODS = 1.5;
/* A grid point so near a sample, in periods, is that sample. Stored times are no finer. */
static const double SAME_PERIODS = 0.002;
/* Enough for the two samples on either side that interpolation needs. */
static const double MARGIN_S = 0.25;

/* A count of another device, as when the patient was moved, on the scale of the first. */
static float rescale(const struct signal_format *to, const struct wave_chunk *chunk, size_t frame, int channel)
{
    const struct signal_format *from = chunk->format;
    if (channel >= from->channels)
        return NAN;
    const struct signal_channel *a = &from->channel[channel], *b = &to->channel[channel];
    float scale = a->unit_per_count / b->unit_per_count;
    if (!from->calibrated || !to->calibrated)
        scale = copysignf(1, scale);
    float count = chunk->counts[frame * (size_t)from->channels + (size_t)channel];
    return scale == 1 && a->zero_count == b->zero_count ? count : (count - a->zero_count) * scale + b->zero_count;
}

struct wave_extent {
    struct grid_source *source;
    double end_s;
};

static bool survey_chunk(void *context, const struct wave_chunk *chunk)
{
    struct wave_extent *survey = context;
    struct grid_source *source = survey->source;
    if (!source->format.channels) {
        source->format.source = chunk->format->source;
        source->format.calibrated = chunk->format->calibrated;
        source->first_s = chunk->t_s;
    }
    source->format.calibrated &= chunk->format->calibrated;
    for (int i = source->format.channels; i < chunk->format->channels; i = ++source->format.channels) {
        source->format.channel[i] = chunk->format->channel[i];
        source->low[i] = INFINITY;
        source->high[i] = -INFINITY;
    }
    source->rate_hz = (int)fmax(source->rate_hz, fmax(1, round(chunk->format->rate_hz)));
    survey->end_s = fmax(survey->end_s, chunk->t_s + ((double)chunk->frames - 0.5) * chunk->period_s);
    for (size_t frame = 0; frame < chunk->frames; frame++) {
        for (int i = 0; i < source->format.channels; i++) {
            float count = rescale(&source->format, chunk, frame, i);
            source->low[i] = count < source->low[i] ? floorf(count) : source->low[i];
            source->high[i] = count > source->high[i] ? ceilf(count) : source->high[i];
        }
    }
    return true;
}

static bool read_start(struct grid *grid, struct error *error)
{
    sqlite3 *db = grid->request->db;
    sqlite3_stmt *row = database_query(db, "SELECT start FROM encounter WHERE id = ?1", "i", grid->request->encounter);
    int code = row ? sqlite3_step(row) : sqlite3_errcode(db);
    if (code == SQLITE_ROW)
        grid->encounter_start_s = sqlite3_column_double(row, 0);
    sqlite3_finalize(row);
    return code == SQLITE_ROW || database_explain(db, code, error);
}

static bool allocate_blocks(struct grid *grid, enum grid_rates rates, struct error *error)
{
    int highest_hz = (int)fmax(grid->source[SOURCE_ECG].rate_hz, grid->source[SOURCE_PPG].rate_hz);
    for (struct grid_source *source = grid->source; source < grid->source + SOURCE_COUNT; source++) {
        if (!source->format.channels)
            continue;
        if (rates == GRID_ONE_RATE)
            source->rate_hz = highest_hz;
        for (int i = 0; i < source->format.channels; i++) {
            struct signal_channel *channel = &source->format.channel[i];
            if (source->low[i] > source->high[i]) /* every sample is missing */
                source->low[i] = source->high[i] = roundf(channel->zero_count);
            if (source->low[i] < channel->min_count || source->high[i] > channel->max_count) /* another device's */
                channel->min_count = channel->max_count = 0;
        }
        source->counts = calloc((size_t)GRID_BLOCK_S * source->rate_hz * source->format.channels, sizeof(float));
        if (!source->counts)
            return error_set(error, "out of memory");
    }
    return true;
}

bool grid_open(struct grid *grid, const struct export_request *request, enum grid_rates rates, struct error *error)
{
    *grid = (struct grid){.request = request};
    if (!read_start(grid, error))
        return false;
    double from_s = request->from_s > 0 ? grid->encounter_start_s + request->from_s : -INFINITY;
    double to_s = request->to_s > 0 ? grid->encounter_start_s + request->to_s : INFINITY;
    double first_s = INFINITY, end_s = -INFINITY;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct wave_extent survey = {&grid->source[source], end_s};
        if (!wave_read(request->db, request->encounter, source, from_s, to_s, survey_chunk, &survey, error))
            return false;
        end_s = survey.end_s;
        if (survey.source->format.channels)
            first_s = fmin(first_s, survey.source->first_s);
    }
    first_s = fmax(first_s, from_s);
    end_s = fmin(end_s, to_s);
    if (!(first_s < end_s))
        return error_set(error, "encounter %lld has no waves%s", (long long)request->encounter,
                         isfinite(from_s) || isfinite(to_s) ? " in that span"
                                                            : ": none were recorded, or they are past keep_waves_days");
    grid->start_s = (int64_t)floor(first_s + 1e-4);
    grid->seconds = (int64_t)fmax(1, ceil(end_s - (double)grid->start_s));
    return allocate_blocks(grid, rates, error);
}

void grid_close(struct grid *grid)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        free(grid->source[source].counts);
}

struct grid_sample {
    double position; /* in steps of the grid, from the block's start */
    bool joined;     /* to the one before */
    float count[SIGNAL_MAX_CHANNELS];
};

struct grid_resampler {
    struct grid_source *source;
    double block_s; /* Unix time of the block's first grid point */
    struct grid_sample last[4];
};

/* Catmull-Rom, between samples 1 and 2. A straight line stands in for a neighbour that is missing. */
static float interpolate(const struct grid_sample s[4], int channel, float x)
{
    float b = s[1].count[channel], c = s[2].count[channel];
    float a = s[1].joined && !isnan(s[0].count[channel]) ? s[0].count[channel] : 2 * b - c;
    float d = s[3].joined && !isnan(s[3].count[channel]) ? s[3].count[channel] : 2 * c - b;
    return b + x / 2 * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)));
}

/* Takes the next sample, and fills the grid points from the third last sample up to the second last. */
static void push(struct grid_resampler *resampler, struct grid_sample sample)
{
    struct grid_source *source = resampler->source;
    struct grid_sample *s = resampler->last;
    memmove(s, s + 1, 3 * sizeof *s);
    s[3] = sample;
    double until = s[2].joined ? s[2].position - SAME_PERIODS : s[1].position + SAME_PERIODS;
    until = fmin(until, (double)GRID_BLOCK_S * source->rate_hz);
    for (int64_t point = (int64_t)fmax(0, ceil(s[1].position - SAME_PERIODS)); (double)point < until; point++) {
        double past = (double)point - s[1].position;
        for (int i = 0; i < source->format.channels; i++) {
            float count =
                past < SAME_PERIODS ? s[1].count[i] : interpolate(s, i, past / (s[2].position - s[1].position));
            count = count < source->low[i] ? source->low[i] : count > source->high[i] ? source->high[i] : count;
            source->counts[point * source->format.channels + i] = roundf(count);
        }
    }
}

static bool resample_chunk(void *context, const struct wave_chunk *chunk)
{
    struct grid_resampler *resampler = context;
    const struct grid_source *source = resampler->source;
    double step = chunk->period_s * source->rate_hz;
    for (size_t frame = 0; frame < chunk->frames; frame++) {
        struct grid_sample sample = {.position =
                                         (chunk->t_s - resampler->block_s) * source->rate_hz + (double)frame * step};
        double since = sample.position - resampler->last[3].position;
        if (since <= 0)
            continue;
        sample.joined = since < GAP_PERIODS * step;
        for (int i = 0; i < source->format.channels; i++)
            sample.count[i] = rescale(&source->format, chunk, frame, i);
        push(resampler, sample);
    }
    return true;
}

static bool read_block(struct grid *grid, enum source kind, int64_t second, struct error *error)
{
    struct grid_source *source = &grid->source[kind];
    for (size_t i = 0; i < (size_t)GRID_BLOCK_S * source->rate_hz * source->format.channels; i++)
        source->counts[i] = NAN;
    /* The wave moves by less than half a sample, so that its first sample lies on the grid. */
    double shift_s = remainder(source->first_s - (double)grid->start_s, 1.0 / source->rate_hz);
    struct grid_sample none = {.position = -INFINITY};
    struct grid_resampler resampler = {source, (double)(grid->start_s + second) + shift_s, {none, none, none, none}};
    if (!wave_read(grid->request->db, grid->request->encounter, kind, resampler.block_s - MARGIN_S,
                   resampler.block_s + GRID_BLOCK_S + MARGIN_S, resample_chunk, &resampler, error))
        return false;
    push(&resampler, none);
    push(&resampler, none);
    return true;
}

bool grid_read_second(struct grid *grid, int64_t second, const float *frames[SOURCE_COUNT], struct error *error)
{
    for (int kind = 0; kind < SOURCE_COUNT; kind++) {
        const struct grid_source *source = &grid->source[kind];
        frames[kind] = NULL;
        if (!source->format.channels)
            continue;
        if (second % GRID_BLOCK_S == 0 && !read_block(grid, kind, second, error))
            return false;
        frames[kind] = source->counts + second % GRID_BLOCK_S * source->rate_hz * source->format.channels;
    }
    return true;
}

void grid_signal_name(const struct grid_source *source, int channel, char *out, size_t capacity)
{
    const char *name = source->format.channel[channel].name;
    if (source->format.source == SOURCE_PPG)
        snprintf(out, capacity, "PLETH");
    else if (strncasecmp(name, "ECG", 3) == 0)
        snprintf(out, capacity, "%s", name);
    else
        snprintf(out, capacity, "ECG%s%s", *name ? " " : "", name);
}
