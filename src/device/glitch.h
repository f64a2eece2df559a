/* Most protocols have no checksum, so a flipped bit arrives as a sample, and a spike can pass for a QRS or a pulse.
 * A device's own low-pass filter lets no real event through in a single sample; one that stands alone is replaced by
 * what its neighbours imply. */
#pragma once

#include <stdbool.h>

enum { GLITCH_DELAY = 2 }; /* samples */

struct glitch_filter {
    float recent[2 * GLITCH_DELAY + 1];
    bool smooth; /* the wave is sampled so fast that even its peaks are round */
    float last_passed;
    float usual_step;
    int wary; /* for this many samples, since the line has shown damage */
};

void glitch_init(struct glitch_filter *filter, bool smooth);
/* Whether `count`, the next, bears out a leap that no pulse wave makes. The sample that leapt is then withdrawn. */
bool glitch_cut_leap(struct glitch_filter *filter, float count);
/* Takes a count or NAN, and returns the one from GLITCH_DELAY calls ago. Sets `mended` if it changed that. */
float glitch_pass(struct glitch_filter *filter, float count, bool *mended);
