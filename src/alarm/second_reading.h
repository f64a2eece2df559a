/* Reads suspect stretches of the ECG a second time, for runs that the beat labels alone would miss or invent.
 * An ordinary rhythm is never suspect, so it costs only the keeping of the strip. Times are stream seconds. */
#pragma once

#include "alarm/run.h"

struct second_reading {
    struct strip strip;
    int64_t next_step; /* all before it has been read or passed over */
    int64_t suspect_end_step;
    double beat_s[3];  /* newest first */
    unsigned abnormal; /* a bit for each of the last beats */
    unsigned early;    /* likewise for those labelled S, which in one lead a ventricular beat can be */
};

void second_reading_init(struct second_reading *reading, int leads);
void second_reading_beat(struct second_reading *reading, const struct beat *beat);
void second_reading_status(struct second_reading *reading, const struct ecg_status *status);
/* The next run, if any. With `last`, it does not wait for more of the wave. */
bool second_reading_next(struct second_reading *reading, bool last, struct run *run);
