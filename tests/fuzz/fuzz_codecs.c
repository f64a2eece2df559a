/* Every codec, with the intake behind it. The first byte chooses the protocol, the second its settings and clock, and
 * the third how the rest is cut up and when it arrives. */
#include "device/intake.h"
#include "device/protocol.h"

#include <math.h>
#include <stdlib.h>

struct watch {
    struct signal_format format[SOURCE_COUNT];
    double next_s[SOURCE_COUNT];
};

static void require(bool holds)
{
    if (!holds)
        abort();
}

static void check_block(void *context, const struct signal_block *block)
{
    struct watch *watch = context;
    require(block->frames > 0 && block->period_s > 0 && isfinite(block->t_s));
    require(block->t_s > watch->next_s[block->source] - 1e-6);
    watch->next_s[block->source] = block->t_s + (double)block->frames * block->period_s;
    for (size_t i = 0; i < block->frames * watch->format[block->source].channels; i++)
        require(isnan(block->counts[i]) || fabsf(block->counts[i]) <= 1 << 24);
}

static void check_reading(void *context, const struct device_reading *reading)
{
    (void)context;
    require(isfinite(reading->t_s));
    require(isnan(reading->spo2_percent) || (reading->spo2_percent > 0 && reading->spo2_percent <= 100));
    require(isnan(reading->pulse_rate_bpm) || (reading->pulse_rate_bpm > 0 && reading->pulse_rate_bpm < 400));
    require(reading->sensor == SENSOR_ON || (isnan(reading->spo2_percent) && isnan(reading->pulse_rate_bpm)));
}

static void choose_settings(struct device_settings *settings, uint8_t protocol, uint8_t choices)
{
    size_t count = 1;
    while (protocol_list()[count])
        count++;
    *settings = (struct device_settings){.protocol = protocol_list()[protocol % count], .replay_clock = choices & 1};
    unsigned keys = settings->protocol->keys;
    struct error error;
    if (keys & KEY_COLUMNS) {
        require(device_settings_set(settings, "rate", "250", &error));
        require(device_settings_set(settings, "columns", choices & 2 ? "counter,ecg,ppg" : "ecg", &error));
        require(device_settings_set(settings, "decimals", choices & 4 ? "3" : "0", &error));
    }
    if (keys & KEY_CHANNELS && choices & 2)
        require(device_settings_set(settings, "channels", "3,1,2", &error));
    if (keys & KEY_CHECK_CRC && choices & 4)
        require(device_settings_set(settings, "check_crc", "no", &error));
    require(device_settings_finish(settings, &error));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 3)
        return 0;
    struct device_settings settings;
    choose_settings(&settings, data[0], data[1]);
    struct watch watch = {.next_s = {-INFINITY, -INFINITY}};
    for (int source = 0; source < SOURCE_COUNT; source++)
        device_signal_format(&settings, source, &watch.format[source]);
    struct intake *intake = intake_new(&settings, &(struct signal_sink){&watch, check_block, check_reading});
    size_t piece = 1 + (data[2] & 15) * 9;
    double arrival_s = 0;
    for (size_t done = 3; done < size; done += piece) {
        arrival_s += (data[2] >> 4) * (data[done] % 4) * 0.02;
        intake_feed(intake, data + done, size - done < piece ? size - done : piece, arrival_s);
    }
    intake_restart(intake);
    intake_free(intake);
    return 0;
}
