#include "export/edf_plan.h"

#include "db/database.h"
#include "record/edf_header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BLOCK_BYTES = 256, LONG_FIELD = 80, NUMBER_FIELD = 8, DIGITAL_LIMIT = 32767 };
enum field {
    LABEL,
    TRANSDUCER,
    UNIT,
    PHYSICAL_MIN,
    PHYSICAL_MAX,
    DIGITAL_MIN,
    DIGITAL_MAX,
    FILTER,
    SAMPLES,
    RESERVED,
    FIELD_COUNT
};
static const int FIELD_WIDTHS[FIELD_COUNT] = {16, 80, 8, 8, 8, 8, 8, 80, 8, 32};

static struct edf_channel plan_channel(const struct grid_source *source, int index)
{
    const struct signal_channel *format = &source->format.channel[index];
    /* Readers take the digital range for the converter's, and a signal that reaches it for clipped. A range that is too
     * wide for 16 bits is given up, to keep the signal's own resolution. */
    bool has_range =
        format->min_count < format->max_count && format->max_count - format->min_count < 2 * DIGITAL_LIMIT - 2;
    double low = has_range ? format->min_count : source->low[index];
    double high = has_range ? format->max_count : source->high[index];
    struct edf_channel channel = {.source = source, .index = index};
    channel.divisor = fmax(1, ceil((high - low) / (2 * DIGITAL_LIMIT - 2)));
    if (low < -DIGITAL_LIMIT || high > DIGITAL_LIMIT)
        channel.offset = round((low + high) / 2);
    channel.digital_min = (has_range ? (int)(low - channel.offset) : -DIGITAL_LIMIT) - 1;
    channel.digital_max = has_range ? (int)(high - channel.offset) : DIGITAL_LIMIT;
    return channel;
}

struct edf_plan edf_plan(const struct grid *grid, size_t annotation_bytes)
{
    struct edf_plan plan = {.grid = grid, .annotation_bytes = annotation_bytes + annotation_bytes % 2};
    for (const struct grid_source *source = grid->source; source < grid->source + SOURCE_COUNT; source++)
        for (int i = 0; i < source->format.channels; i++)
            plan.channels[plan.channel_count++] = plan_channel(source, i);
    return plan;
}

static void format_physical(const struct edf_channel *channel, int digital, char *text, size_t capacity)
{
    const struct signal_channel *format = &channel->source->format.channel[channel->index];
    double value = (digital * channel->divisor + channel->offset - format->zero_count) * format->unit_per_count;
    for (int decimals = NUMBER_FIELD - 2; decimals >= 0; decimals--)
        if (snprintf(text, capacity, "%.*f", decimals, value) <= NUMBER_FIELD)
            return;
    snprintf(text, capacity, "%.1e", value);
}

static void describe_channel(const struct edf_channel *channel, char fields[FIELD_COUNT][LONG_FIELD + 1])
{
    grid_signal_name(channel->source, channel->index, fields[LABEL], LONG_FIELD);
    snprintf(fields[TRANSDUCER], LONG_FIELD, EDF_MINIMUM_IS_MISSING);
    snprintf(fields[UNIT], LONG_FIELD, "%s", channel->source->format.calibrated ? "mV" : "");
    format_physical(channel, channel->digital_min, fields[PHYSICAL_MIN], LONG_FIELD);
    format_physical(channel, channel->digital_max, fields[PHYSICAL_MAX], LONG_FIELD);
    snprintf(fields[DIGITAL_MIN], LONG_FIELD, "%d", channel->digital_min);
    snprintf(fields[DIGITAL_MAX], LONG_FIELD, "%d", channel->digital_max);
    snprintf(fields[SAMPLES], LONG_FIELD, "%d", channel->source->rate_hz);
}

/* A part of the patient field: ASCII without spaces, and X if unknown. Accented Latin letters lose their accents. */
static void subfield(const char *text, char *out, size_t capacity)
{
    static const char FROM_U00C0[] = "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo/ouuuuyty";
    size_t length = 0;
    for (const unsigned char *at = (const unsigned char *)(text ? text : ""); *at && length + 1 < capacity; at++) {
        if (*at == 0xC3 && at[1])
            out[length++] = FROM_U00C0[at[1] & 0x3F];
        else if (*at >= 0xC0)
            out[length++] = '?';
        else if (*at < 0x80)
            out[length++] = *at > ' ' && *at < 0x7F ? (char)*at : '_';
    }
    snprintf(out + length, capacity - length, "%s", length ? "" : "X");
}

static void format_date(const struct tm *date, char *out, size_t capacity)
{
    snprintf(out, capacity, "%02d-%.3s-%04d", date->tm_mday, &"JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC"[3 * date->tm_mon],
             date -> tm_year + 1900);
}

static char *identity(const struct export_request *request, const char *sql)
{
    return request->no_identity ? NULL : database_text(request->db, sql, "i", request->encounter);
}

static void write_patient(const struct export_request *request, FILE *out)
{
    char *number = identity(request, "SELECT patient_id FROM encounter WHERE id = ?1");
    char *name = identity(request, "SELECT patient_name FROM encounter WHERE id = ?1");
    char *born = identity(request, "SELECT date(patient_born) FROM encounter WHERE id = ?1");
    char number_part[LONG_FIELD / 2], name_part[LONG_FIELD], born_part[32] = "X", field[4 * LONG_FIELD];
    struct tm date = {0};
    subfield(number, number_part, sizeof number_part);
    subfield(name, name_part, sizeof name_part);
    if (born && strptime(born, "%Y-%m-%d", &date))
        format_date(&date, born_part, sizeof born_part);
    snprintf(field, sizeof field, "%s X %s %s", number_part, born_part, name_part);
    fprintf(out, "%-80.80s", field);
    free(number);
    free(name);
    free(born);
}

void edf_write_header(const struct edf_plan *plan, FILE *out)
{
    const struct grid *grid = plan->grid;
    time_t start = (time_t)grid->start_s;
    struct tm local;
    char date[32], recording[2 * LONG_FIELD];
    format_date(localtime_r(&start, &local), date, sizeof date);
    snprintf(recording, sizeof recording, "Startdate %s encounter-%lld X hrtd-" HRTD_VERSION, date,
             (long long)grid->request->encounter);
    int signals = plan->channel_count + 1;
    fprintf(out, "%-8s", "0");
    write_patient(grid->request, out);
    fprintf(out, "%-80.80s%02d.%02d.%02d%02d.%02d.%02d%-8d%-44s%-8lld%-8s%-4d", recording, local.tm_mday,
            local.tm_mon + 1, local.tm_year % 100, local.tm_hour, local.tm_min, local.tm_sec,
            (signals + 1) * BLOCK_BYTES, "EDF+C", (long long)grid->seconds, "1", signals);

    char fields[SIGNAL_MAX_CHANNELS + 2][FIELD_COUNT][LONG_FIELD + 1] = {
        {[LABEL] = "EDF Annotations", [PHYSICAL_MIN] = "-1", "1", "-32768", "32767"}};
    snprintf(fields[0][SAMPLES], LONG_FIELD, "%zu", plan->annotation_bytes / 2);
    for (int i = 0; i < plan->channel_count; i++)
        describe_channel(&plan->channels[i], fields[i + 1]);
    /* The annotations come last. */
    for (int field = 0; field < FIELD_COUNT; field++)
        for (int i = 1; i <= signals; i++)
            fprintf(out, "%-*.*s", FIELD_WIDTHS[field], FIELD_WIDTHS[field], fields[i % signals][field]);
}
