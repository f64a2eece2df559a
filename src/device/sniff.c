#include "device/sniff.h"

#include "device/decoder.h"

static const double MIN_GOOD_SHARE = 0.6; /* a sample starts in mid-frame, and may hold only two lines */
static const double TIE_BREAK = 0.05;     /* of the bytes: what a checksum, or the right line, is worth */
enum { MIN_SAMPLES = 8, MAX_TEXT_COLUMNS = 8 };

struct tally {
    enum source source;
    uint64_t samples;
};

static void count_sample(void *context, enum source source, const float *counts)
{
    (void)counts;
    struct tally *tally = context;
    tally->samples += source == tally->source;
}

static void ignore_status(void *context, enum source source, const struct device_status *status)
{
    (void)context;
    (void)source;
    (void)status;
}

static void ignore_repeat(void *context, uint32_t samples)
{
    (void)context;
    (void)samples;
}

static void ignore_loss(void *context, uint32_t samples, bool exact)
{
    (void)context;
    (void)samples;
    (void)exact;
}

/* Returns the share of the bytes that decode. */
static double try_settings(const uint8_t *bytes, size_t count, struct sniff *sniff)
{
    struct error error;
    if (!device_settings_finish(&sniff->settings, &error))
        return 0;
    struct tally tally = {.source = device_main_source(&sniff->settings)};
    struct decoder decoder;
    decoder_init(&decoder, &sniff->settings,
                 &(struct decoder_sink){&tally, count_sample, ignore_status, ignore_loss, ignore_repeat});
    decoder_feed(&decoder, bytes, count);
    if (sniff->settings.protocol->numbers_only ? !decoder.frames : tally.samples < MIN_SAMPLES)
        return 0;
    sniff->samples_per_byte = (double)tally.samples / (double)decoder.good_bytes;
    return (double)decoder.good_bytes / (double)(decoder.good_bytes + decoder.bad_bytes);
}

/* The last column is taken for the ECG. With `counted`, the first one has to count. */
static void guess_columns(struct device_settings *settings, int columns, bool counted)
{
    settings->rate_hz = 250;
    settings->column_count = columns;
    settings->columns[0] = counted ? COLUMN_COUNTER : COLUMN_SKIP;
    settings->columns[columns - 1] = COLUMN_ECG;
}

bool sniff_protocol(const uint8_t *bytes, size_t count, int baud, double bytes_per_s, struct sniff *sniff)
{
    double best = 0;
    for (const struct protocol *const *entry = protocol_list(); *entry; entry++) {
        const struct protocol *protocol = *entry;
        int variants = protocol->keys & KEY_COLUMNS ? 2 * MAX_TEXT_COLUMNS : 1;
        for (int variant = 0; variant < variants; variant++) {
            struct sniff candidate = {.settings.protocol = protocol};
            if (variants > 1)
                guess_columns(&candidate.settings, 1 + variant / 2, variant % 2);
            double score = try_settings(bytes, count, &candidate);
            if (score < MIN_GOOD_SHARE)
                continue;
            bool usual_rate = fabs(bytes_per_s * candidate.samples_per_byte / candidate.settings.rate_hz - 1) < 0.2;
            bool vouched = protocol->checksummed || device_counts_frames(&candidate.settings);
            score += TIE_BREAK * (2 * vouched + usual_rate + (baud == protocol->baud));
            if (score > best) {
                best = score;
                *sniff = candidate;
            }
        }
    }
    return best > 0;
}
