#include "device/protocol.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

extern const struct protocol PROTOCOL_NONIN_2, PROTOCOL_NONIN_7, PROTOCOL_CONTEC_LEGACY, PROTOCOL_CONTEC_V7,
    PROTOCOL_BCI, PROTOCOL_MASIMO, PROTOCOL_NELLCOR, PROTOCOL_PM6750, PROTOCOL_FAROS, PROTOCOL_P2, PROTOCOL_CYTON,
    PROTOCOL_TEXT;

static const struct protocol *const PROTOCOLS[] = {&PROTOCOL_NONIN_2,
                                                   &PROTOCOL_NONIN_7,
                                                   &PROTOCOL_CONTEC_LEGACY,
                                                   &PROTOCOL_CONTEC_V7,
                                                   &PROTOCOL_BCI,
                                                   &PROTOCOL_MASIMO,
                                                   &PROTOCOL_NELLCOR,
                                                   &PROTOCOL_PM6750,
                                                   &PROTOCOL_FAROS,
                                                   &PROTOCOL_P2,
                                                   &PROTOCOL_CYTON,
                                                   &PROTOCOL_TEXT,
                                                   NULL};

const struct protocol *const *protocol_list(void)
{
    return PROTOCOLS;
}

const struct protocol *protocol_find(const char *name)
{
    for (const struct protocol *const *protocol = PROTOCOLS; *protocol; protocol++)
        if (strcasecmp((*protocol)->name, name) == 0)
            return *protocol;
    return NULL;
}

static bool has_column(const struct device_settings *settings, enum column column)
{
    for (int i = 0; i < settings->column_count; i++)
        if (settings->columns[i] == column)
            return true;
    return false;
}

bool device_has_source(const struct device_settings *settings, enum source source)
{
    if (settings->column_count)
        return has_column(settings, source == SOURCE_ECG ? COLUMN_ECG : COLUMN_PPG);
    return settings->protocol->wave[source].channels || (source == SOURCE_PPG && settings->protocol->numbers_only);
}

enum source device_main_source(const struct device_settings *settings)
{
    return device_has_source(settings, SOURCE_ECG) ? SOURCE_ECG : SOURCE_PPG;
}

bool device_counts_frames(const struct device_settings *settings)
{
    return settings->protocol->counted || has_column(settings, COLUMN_COUNTER);
}

static void name_channel(const struct wave_spec *wave, enum source source, int index, struct signal_channel *channel)
{
    if (source == SOURCE_PPG)
        snprintf(channel->name, sizeof channel->name, "Pleth");
    else if (wave->names)
        snprintf(channel->name, sizeof channel->name, "%s", wave->names[index]);
    else
        snprintf(channel->name, sizeof channel->name, "ECG%d", index + 1);
}

bool device_signal_format(const struct device_settings *settings, enum source source, struct signal_format *format)
{
    if (!device_has_source(settings, source))
        return false;
    const struct wave_spec *wave = &settings->protocol->wave[source];
    double mv_per_count = settings->mv_per_count ? settings->mv_per_count : wave->mv_per_count;
    *format = (struct signal_format){
        .source = source,
        .rate_hz = wave->rate_hz ? wave->rate_hz : settings->rate_hz,
        .channels = source == SOURCE_ECG ? settings->lead_count : wave->channels,
        .calibrated = source == SOURCE_ECG && mv_per_count > 0,
    };
    double unit_per_count = (format->calibrated ? mv_per_count : 1) / pow(10, settings->decimals);
    bool inverted = settings->invert && source == device_main_source(settings);
    for (int i = 0; i < format->channels; i++) {
        format->channel[i] = (struct signal_channel){
            .zero_count = wave->zero_count,
            .unit_per_count = inverted ? -unit_per_count : unit_per_count,
            .min_count = wave->min_count,
            .max_count = wave->max_count,
        };
        name_channel(wave, source, settings->lead_channel[i], &format->channel[i]);
    }
    return true;
}
