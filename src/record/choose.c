#include "record/choose.h"

#include "base/array.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Slower signals are numbers that a monitor derived, whatever their names. */
static const double SLOWEST_WAVE_HZ = 20;

/* When a file has more leads than are used: first an inferior, a right and a left chest lead, which see the heart
 * from three sides. */
static const char *const LEADS_BY_RANK[] = {
    "ii mlii ml2 dii d2",
    "v1 v mcl mcl1 mv1",
    "v5 mcl5 cm5 cc5 cs5 ml5 mv5",
    "i iii mli mliii di diii d3 avr avl avf v2 v3 v4 v6 v7 v8 v9 v3r v4r mcl2 mcl3 mcl4 mcl6 mv2 cm2 cm4 vx vy vz",
};
enum { RANK_OTHER = COUNT_OF(LEADS_BY_RANK), RANK_NONE };

void squeeze_name(const char *name, char out[TRACK_NAME_CAPACITY])
{
    size_t length = 0;
    for (; *name && length < TRACK_NAME_CAPACITY - 1; name++)
        if (isalnum((unsigned char)*name))
            out[length++] = (char)tolower((unsigned char)*name);
    out[length] = '\0';
}

double millivolts_per_unit(const char *unit)
{
    if (text_in_list(unit, "mV millivolt millivolts"))
        return 1;
    if (text_in_list(unit, "uV \u00B5V \u03BCV \u039CV microvolt microvolts"))
        return 1e-3;
    if (text_in_list(unit, "nV"))
        return 1e-6;
    return text_in_list(unit, "V volt volts") ? 1e3 : 0;
}

static bool holds_any(const char *name, const char *words)
{
    for (size_t length; (length = strcspn(words, " ")); words += length + (words[length] == ' '))
        if (memmem(name, strlen(name), words, length))
            return true;
    return false;
}

static const char *after_prefix(const char *name, const char *prefix)
{
    return strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : name;
}

static int rank_as_ecg(const char *name)
{
    const char *lead = after_prefix(after_prefix(after_prefix(name, "ecg"), "ekg"), "lead");
    for (int rank = 0; rank < RANK_OTHER; rank++)
        if (text_in_list(lead, LEADS_BY_RANK[rank]))
            return rank;
    return holds_any(name, "ecg ekg electrocardio") || (after_prefix(name, "lead") != name && *lead) ? RANK_OTHER
                                                                                                     : RANK_NONE;
}

static int rank_as_ppg(const char *name)
{
    /* Sleep laboratories also have breathing belts that are plethysmographs. */
    if (holds_any(name, "resp thor abd"))
        return RANK_NONE;
    if (holds_any(name, "pleth ppg bvp pulsewave spo2wave"))
        return holds_any(name, "red ambient") && !holds_any(name, "infrared filtered") ? 1 : 0;
    return text_in_list(name, "ir infrared plth") ? 2 : RANK_NONE;
}

static int rank_of(const char *full_name, enum source source)
{
    char name[TRACK_NAME_CAPACITY];
    squeeze_name(full_name, name);
    if (holds_any(name, "rate bpm time quality status label peak annot leadoff ecghr"))
        return RANK_NONE;
    return source == SOURCE_ECG ? rank_as_ecg(name) : rank_as_ppg(name);
}

bool has_usual_name(const char *name)
{
    return rank_of(name, SOURCE_ECG) != RANK_NONE || rank_of(name, SOURCE_PPG) != RANK_NONE;
}

static int most_channels(enum source source)
{
    return source == SOURCE_ECG ? SIGNAL_MAX_CHANNELS : 1;
}

static int compare_indices(const void *a, const void *b)
{
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

static void find_by_usual_names(const struct reader *reader, enum source source, struct choice *choice)
{
    int *count = &choice->format.channels;
    for (int rank = 0; rank < RANK_NONE; rank++)
        for (size_t i = 0; i < reader->track_count && *count < most_channels(source); i++)
            if (reader->tracks[i].rate_hz >= SLOWEST_WAVE_HZ && rank_of(reader->tracks[i].name, source) == rank &&
                (*count == 0 || reader->tracks[i].rate_hz == reader->tracks[choice->track[0]].rate_hz))
                choice->track[(*count)++] = i;
    qsort(choice->track, (size_t)*count, sizeof choice->track[0], compare_indices);
}

/* Where the user has said which kind it is, signals whose names say nothing are of that kind. */
static void take_unnamed(const struct reader *reader, enum source source, struct choice *choice)
{
    int count = 0;
    for (size_t i = 0; i < reader->track_count; i++) {
        const struct track *track = &reader->tracks[i];
        if (track->rate_hz == 0)
            continue;
        char name[TRACK_NAME_CAPACITY];
        squeeze_name(track->name, name);
        name[strcspn(name, "0123456789")] = '\0';
        if (*name && !text_in_list(name, "signal sig record value values data ch channel amplitude voltage adc raw mv"))
            return;
        if (count == most_channels(source) || (count && track->rate_hz != reader->tracks[choice->track[0]].rate_hz))
            return;
        choice->track[count++] = i;
    }
    choice->format.channels = count;
}

static bool list_signals(const struct reader *reader, struct error *error)
{
    const char *before = ". Its signals:";
    for (size_t i = 0; i < reader->track_count; i++) {
        const struct track *track = &reader->tracks[i];
        if (track->rate_hz == 0)
            continue;
        text_append(error->text, sizeof error->text, "%s %zu '%s'", before, i + 1, track->name);
        if (track->rate_hz < SLOWEST_WAVE_HZ)
            text_append(error->text, sizeof error->text, " (%.3g Hz, too slow for a wave)", track->rate_hz);
        before = ",";
    }
    return false;
}

/* A table's heading may be given whole, with its unit. */
static bool is_called(const struct track *track, const char *word)
{
    size_t length = strlen(track->name);
    if (strncasecmp(track->name, word, length) != 0)
        return false;
    const char *rest = word + length + strspn(word + length, " _/([");
    return !word[length] || (*track->unit && strncasecmp(rest, track->unit, strlen(track->unit)) == 0);
}

static bool find_track(const struct reader *reader, const char *word, size_t *track)
{
    for (*track = 0; *track < reader->track_count; ++*track)
        if (reader->tracks[*track].rate_hz > 0 && is_called(&reader->tracks[*track], word))
            return true;
    char *end;
    *track = strtoul(word, &end, 10) - 1;
    return !*end && *track < reader->track_count && reader->tracks[*track].rate_hz > 0;
}

static bool find_listed(const struct reader *reader, const char *list, enum source source, struct choice *choice,
                        struct error *error)
{
    int *count = &choice->format.channels;
    if (find_track(reader, list, &choice->track[0])) { /* a name may hold a comma */
        *count = 1;
        return true;
    }
    char words[SIGNAL_MAX_CHANNELS * TRACK_NAME_CAPACITY], *rest = words;
    text_copy(words, sizeof words, list);
    for (char *word; (word = strsep(&rest, ","));) {
        size_t track;
        word = text_trim(word);
        if (!find_track(reader, word, &track)) {
            error_set(error, "there is no signal '%s'", word);
            return list_signals(reader, error);
        }
        if (*count == most_channels(source))
            return error_set(error, "'%s' is too many: choose up to three ECG leads and one PPG", list);
        if (*count && reader->tracks[track].rate_hz != reader->tracks[choice->track[0]].rate_hz)
            return error_set(error, "the leads '%s' differ in their sample rates; choose leads of one rate", list);
        choice->track[(*count)++] = track;
    }
    return true;
}

static void describe(const struct reader *reader, enum source source, struct choice *choice)
{
    struct signal_format *format = &choice->format;
    format->source = source;
    format->calibrated = source == SOURCE_ECG;
    for (int i = 0; i < format->channels; i++) {
        const struct track *track = &reader->tracks[choice->track[i]];
        double millivolts = source == SOURCE_ECG ? millivolts_per_unit(track->unit) : 0;
        format->rate_hz = track->rate_hz;
        format->calibrated &= millivolts > 0;
        format->channel[i] = (struct signal_channel){
            .zero_count = (float)track->zero_count,
            .unit_per_count = (float)(track->unit_per_count * (millivolts > 0 ? millivolts : 1)),
            .min_count = (float)track->min_count,
            .max_count = (float)track->max_count,
        };
        text_copy(format->channel[i].name, sizeof format->channel[i].name, track->name);
    }
}

bool choose_signals(const struct reader *reader, const struct record_options *options,
                    struct choice choices[SOURCE_COUNT], struct error *error)
{
    bool both = options->use[SOURCE_ECG] && options->use[SOURCE_PPG];
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct choice *choice = &choices[source];
        *choice = (struct choice){0};
        if (!options->use[source])
            continue;
        if (!options->signals[source])
            find_by_usual_names(reader, source, choice);
        else if (!find_listed(reader, options->signals[source], source, choice, error))
            return false;
        if (!choice->format.channels && !both)
            take_unnamed(reader, source, choice);
        describe(reader, source, choice);
    }
    if (choices[SOURCE_ECG].format.channels || choices[SOURCE_PPG].format.channels)
        return true;
    error_set(error, "no signal has the usual name of %s; choose one with %s",
              both                       ? "an ECG lead or a PPG"
              : options->use[SOURCE_ECG] ? "an ECG lead"
                                         : "a PPG",
              both                       ? "--ecg or --ppg"
              : options->use[SOURCE_ECG] ? "--ecg"
                                         : "--ppg");
    return list_signals(reader, error);
}
