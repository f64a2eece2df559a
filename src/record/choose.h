/* Which of a file's signals are ECG leads and which is the PPG. */
#pragma once

#include "record/reader.h"
#include "record/record.h"

struct choice {
    struct signal_format format; /* `channels` is 0 if the source is absent or not used */
    size_t track[SIGNAL_MAX_CHANNELS];
};

bool choose_signals(const struct reader *reader, const struct record_options *options,
                    struct choice choices[SOURCE_COUNT], struct error *error);

/* Whether the name is one that an ECG lead or a PPG usually has. */
bool has_usual_name(const char *name);
/* The name in lower case with nothing but its letters and digits, for comparing. */
void squeeze_name(const char *name, char out[TRACK_NAME_CAPACITY]);
/* 0 if the unit is no voltage. */
double millivolts_per_unit(const char *unit);
