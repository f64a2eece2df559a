/* Sampled signals and device readings, as ports, files and the simulator hand them to a bed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum source { SOURCE_ECG, SOURCE_PPG };
enum { SOURCE_COUNT = 2, SIGNAL_MAX_CHANNELS = 3 };

static inline const char *source_name(enum source source)
{
    return source == SOURCE_ECG ? "ecg" : "ppg";
}

/* Samples travel as the recorder's whole counts, held in floats, so that they can be stored without loss. */
struct signal_channel {
    char name[24];
    float zero_count;
    float unit_per_count; /* value = (count - zero_count) * unit_per_count; negative for an inverted signal */
    float min_count;      /* the converter's range, where it clips; both 0 when unknown */
    float max_count;
};

struct signal_format {
    enum source source;
    double rate_hz;  /* nominal */
    int channels;    /* one to three ECG leads, or one PPG */
    bool calibrated; /* values are millivolts */
    struct signal_channel channel[SIGNAL_MAX_CHANNELS];
};

/* Consecutive frames of one source. Times are seconds on the bed's clock, which never steps. */
struct signal_block {
    enum source source;
    double t_s;      /* of the first frame */
    double period_s; /* the device's true period, as far as it is known */
    bool after_gap;  /* frames of unknown number were lost before this block */
    size_t frames;
    const float *counts; /* frames * channels, interleaved; NAN is a missing sample. Borrowed until return */
};

enum sensor_state {
    SENSOR_ON,
    SENSOR_SEARCHING, /* also "sensor alarm": the probe may be off, or the heart may have stopped */
    SENSOR_OFF,       /* the device says for certain that the probe or every lead is off */
};

/* Why a device's frames, though valid, say nothing of the patient. */
enum device_fault { DEVICE_WORKING, DEVICE_FROZEN, DEVICE_TOO_SLOW };

/* A sentence for staff. */
static inline const char *device_fault_cause(enum device_fault fault)
{
    return fault == DEVICE_FROZEN
               ? "The device is frozen: it repeats its last data. Switch it off and on"
               : "The device sends far fewer samples than its configured rate, so nothing can be analysed";
}

/* What a device says beside its wave. A number that it does not give is NAN. */
struct device_reading {
    enum source source;
    double t_s;
    enum sensor_state sensor;
    bool artefact;
    bool battery_low;
    float spo2_percent;
    float pulse_rate_bpm;
    float perfusion_percent;
    enum device_fault fault; /* its samples are then missing, and it has no numbers */
};

/* A block whose samples are off-sensor or lost carries NAN. Readings come on each change and at least every 2 s. */
struct signal_sink {
    void *context;
    void (*block)(void *context, const struct signal_block *block);
    void (*reading)(void *context, const struct device_reading *reading);
};
