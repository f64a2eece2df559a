#include "sim/output.h"

#include "base/file.h"
#include "sim/transmitter.h"

#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

enum { MAX_SIGNALS = SIGNAL_MAX_CHANNELS + 1, WFDB_MISSING = -32768 };
static const char *const LEAD_NAMES[SIGNAL_MAX_CHANNELS] = {"II", "V1", "V5"};

struct sampler {
    struct subject subject;
    struct output_options options;
    int leads, signals;
    double range; /* in counts */
    uint64_t frames;
};

static FILE *create(const char *path, struct error *error)
{
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wb");
    if (!file)
        error_set(error, "%s: %s", path, strerror(errno));
    return file;
}

/* An error that is set already stands. */
static bool finish(FILE *file, const char *path, struct error *error)
{
    struct error late;
    if (file != stdout && !file_finish(file, path, &late) && !*error->text)
        *error = late;
    return !*error->text;
}

static bool write_bytes(const struct bed_plan *bed, const char *path, double duration_s, struct error *error)
{
    const struct device_settings *ecg = &bed->devices[SOURCE_ECG].settings, *ppg = &bed->devices[SOURCE_PPG].settings;
    if (ecg->protocol && ppg->protocol)
        return error_set(error, "%s can hold one device's bytes: name either ecg=PROTOCOL or ppg=PROTOCOL", path);
    struct transmitter transmitter;
    bool opened = transmitter_open(&transmitter, ecg->protocol ? ecg : ppg, &bed->scenario,
                                   *bed->record ? bed->record : NULL, error);
    FILE *file = opened ? create(path, error) : NULL;
    uint8_t bytes[ENCODER_MAX_BYTES];
    size_t size;
    while (file && !ferror(file) && transmitter_time_s(&transmitter) < duration_s &&
           transmitter_next(&transmitter, bytes, &size, error))
        fwrite(bytes, 1, size, file);
    transmitter_close(&transmitter);
    return file && finish(file, path, error);
}

/* Counts around zero, NAN while the sensor is off. */
static bool next_frame(struct sampler *sampler, double *counts, struct error *error)
{
    struct vitals vitals;
    double t_s = (double)sampler->frames / sampler->options.rate_hz, limit = sampler->range / 2 - 1;
    if (t_s >= sampler->options.duration_s || !subject_sample(&sampler->subject, t_s, &vitals, error))
        return false;
    for (int i = 0; i < sampler->signals; i++) {
        bool is_lead = i < sampler->leads, off = is_lead ? vitals.leads_off : vitals.oximeter.sensor == SENSOR_OFF;
        double share = is_lead ? vitals.ecg_mv[i] / SUBJECT_ECG_SPAN_MV : vitals.pleth - 0.5;
        counts[i] = off ? NAN : fmax(-limit, fmin(limit, rint(share * sampler->range)));
    }
    sampler->frames++;
    return true;
}

static bool write_csv(struct sampler *sampler, const char *path, struct error *error)
{
    FILE *file = create(path, error);
    if (!file)
        return false;
    assert(sampler->leads <= SIGNAL_MAX_CHANNELS);
    fputs("time_s", file);
    for (int i = 0; i < sampler->leads; i++)
        fprintf(file, ",ECG %s (mV)", LEAD_NAMES[i]);
    fputs(sampler->signals > sampler->leads ? ",PPG\n" : "\n", file);
    for (double counts[MAX_SIGNALS] = {0}; !ferror(file) && next_frame(sampler, counts, error); fputc('\n', file)) {
        fprintf(file, "%.6f", (double)(sampler->frames - 1) / sampler->options.rate_hz);
        for (int i = 0; i < sampler->signals; i++) {
            if (isnan(counts[i]))
                fputc(',', file);
            else if (i < sampler->leads)
                fprintf(file, ",%.4f", counts[i] * SUBJECT_ECG_SPAN_MV / sampler->range);
            else
                fprintf(file, ",%.0f", counts[i] + sampler->range / 2);
        }
    }
    return finish(file, path, error);
}

static bool write_wfdb(struct sampler *sampler, const char *path, struct error *error)
{
    char stem[PATH_MAX], samples_path[PATH_MAX];
    snprintf(stem, sizeof stem, "%.*s", (int)(strlen(path) - strlen(".hea")), path);
    snprintf(samples_path, sizeof samples_path, "%s.dat", stem);
    const char *name = strrchr(stem, '/') ? strrchr(stem, '/') + 1 : stem;
    if (!*name || strpbrk(name, " \t"))
        return error_set(error, "%s: a WFDB record needs a name without blanks", path);
    FILE *file = create(samples_path, error);
    if (!file)
        return false;
    int16_t first[MAX_SIGNALS] = {0};
    uint16_t sums[MAX_SIGNALS] = {0};
    for (double counts[MAX_SIGNALS] = {0}; !ferror(file) && next_frame(sampler, counts, error);) {
        for (int i = 0; i < sampler->signals; i++) {
            int16_t count = isnan(counts[i]) ? WFDB_MISSING : (int16_t)counts[i];
            first[i] = sampler->frames == 1 ? count : first[i];
            sums[i] += count;
            putc_unlocked(count & 0xFF, file);
            putc_unlocked((uint16_t)count >> 8, file);
        }
    }
    file = finish(file, samples_path, error) ? create(path, error) : NULL;
    if (!file)
        return false;
    assert(sampler->leads <= SIGNAL_MAX_CHANNELS);
    fprintf(file, "%s %d %.10g %llu\n", name, sampler->signals, sampler->options.rate_hz,
            (unsigned long long)sampler->frames);
    for (int i = 0; i < sampler->signals; i++) {
        bool is_lead = i < sampler->leads;
        fprintf(file, "%s.dat 16 %g/%s %d 0 %d %d 0 %s\n", name, sampler->range / (is_lead ? SUBJECT_ECG_SPAN_MV : 1),
                is_lead ? "mV" : "NU", sampler->options.bits, first[i], (int16_t)sums[i],
                is_lead ? LEAD_NAMES[i] : "PLETH");
    }
    fputs("# Simulated by hrtd\n", file);
    return finish(file, path, error);
}

bool output_is_samples(const char *path)
{
    return strcmp(file_extension(path), "hea") == 0 || strcasecmp(file_extension(path), "csv") == 0;
}

bool output_write(const struct bed_plan *bed, const char *path, const struct output_options *options,
                  struct error *error)
{
    *error->text = '\0';
    if (!output_is_samples(path))
        return write_bytes(bed, path, options->duration_s, error);
    struct sampler sampler = {.options = *options, .range = 1 << options->bits};
    bool wanted[SOURCE_COUNT] = {false};
    for (const struct device_plan *device = bed->devices; device < bed->devices + SOURCE_COUNT; device++) {
        sampler.leads += device->settings.protocol ? device->settings.lead_count : 0;
        for (int source = 0; source < SOURCE_COUNT; source++)
            wanted[source] |= device->settings.protocol && device_has_source(&device->settings, source);
    }
    sampler.signals = sampler.leads + wanted[SOURCE_PPG];
    bool written = subject_open(&sampler.subject, &bed->scenario, *bed->record ? bed->record : NULL, wanted, error) &&
                   (strcmp(file_extension(path), "hea") == 0 ? write_wfdb : write_csv)(&sampler, path, error);
    subject_close(&sampler.subject);
    return written;
}

bool output_write_truth(const struct scenario *scenario, const char *path, double duration_s, struct error *error)
{
    *error->text = '\0';
    FILE *file = create(path, error);
    if (!file)
        return false;
    struct heart heart;
    heart_init(&heart, scenario);
    fputs("time_s,label,pulse_s\n", file);
    for (struct heart_beat beat; heart_beat_by(&heart, duration_s, &beat); fputc('\n', file)) {
        fprintf(file, "%.4f,%c,", beat.t_s, beat.label);
        if (beat.stroke)
            fprintf(file, "%.4f", beat.t_s + beat.transit_s);
    }
    return finish(file, path, error);
}
