/* How far a pulse can be trusted to be a heart beat, and its time to be right. */
#pragma once

#include "ppg/models.h"
#include "ppg/pulse_buffer.h"

/* A pulse is compared with this many others. */
enum { QUALITY_NEIGHBOURS = 4 };

/* Notes what the wave does around a new pulse and since `before`, which may be NULL. */
void quality_measure(struct pulse *pulse, const struct pulse *before, const struct wave *wave);
/* Sets the likeness and the quality of pulse `i`. */
void quality_grade(struct pulse_buffer *buffer, int64_t i, const struct models *models);
