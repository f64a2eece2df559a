/* The method of Gil, Sornmo and Laguna: a linear discriminant between four pulse types, on amplitudes and apex
 * intervals relative to the five preceding normal pulses. */
#pragma once

#include "ppg/models.h"
#include "ppg/pulse_buffer.h"

/* MODEL_GIL_2011 uses all six features, MODEL_GIL_2013 the two intervals. Gives PN, PV or PN0. */
enum pulse_type gil_classify(const struct pulse_buffer *buffer, int64_t i, const struct models *models,
                             enum model model);
