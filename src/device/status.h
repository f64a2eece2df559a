/* What a frame says beside its samples. */
#pragma once

#include "base/signal.h"

#include <math.h>

struct device_status {
    enum sensor_state sensor;
    bool artefact;
    bool battery_low;
    float spo2_percent; /* each number is NAN if not given */
    float pulse_rate_bpm;
    float perfusion_percent;
};

static inline struct device_status status_without_numbers(enum sensor_state sensor)
{
    return (struct device_status){
        .sensor = sensor, .spo2_percent = NAN, .pulse_rate_bpm = NAN, .perfusion_percent = NAN};
}

/* Devices mark "no value" with 0 or with a code above the range. They may show digits with the sensor off. */
static inline struct device_status status_with_numbers(enum sensor_state sensor, double spo2_percent,
                                                       double pulse_rate_bpm, double max_rate_bpm)
{
    struct device_status status = status_without_numbers(sensor);
    if (sensor == SENSOR_ON && spo2_percent > 0 && spo2_percent <= 100)
        status.spo2_percent = spo2_percent;
    if (sensor == SENSOR_ON && pulse_rate_bpm > 0 && pulse_rate_bpm <= max_rate_bpm)
        status.pulse_rate_bpm = pulse_rate_bpm;
    return status;
}
