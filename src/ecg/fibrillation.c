#include "ecg/fibrillation.h"

/* The swing must show in this many statuses, and then lasts until they have all been outvoted. */
enum { NEEDED_VOTES = 4, MAX_VOTES = 6 };
/* What flutter counts as, however regular it is. */
static const float FLUTTER_REGULARITY = 0.4F;
/* The first name follows PERIODIC. It changes only beyond these, so that one episode does not sound
 * under each name in turn. */
static const float PLAINLY_REGULAR = 0.87F, PLAINLY_IRREGULAR = 0.65F;
/* In statuses: the regularity is a mean over three seconds, and is forgotten after ten without a swing. */
enum { REGULARITY_MEMORY = 12, FORGOTTEN_AFTER = 40 };

static void measure_regularity(struct fibrillation *fibrillation, const struct trace *trace)
{
    struct periodicity best = {0};
    for (int lead = 0; lead < trace->leads; lead++) {
        struct periodicity found = periodicity_of(trace, lead);
        if (found.regularity > best.regularity)
            best = found;
    }
    if (best.rate_bpm > ECG_FASTEST_VT_BPM)
        best.regularity = fminf(best.regularity, FLUTTER_REGULARITY);
    if (best.regularity > PLAINLY_IRREGULAR)
        fibrillation->rate_bpm = best.rate_bpm;
    fibrillation->measured += fibrillation->measured < REGULARITY_MEMORY;
    follow(&fibrillation->regularity, best.regularity, share_of(fibrillation->measured, REGULARITY_MEMORY));
}

void fibrillation_update(struct fibrillation *fibrillation, const struct trace *trace, const bool *swings)
{
    bool any = false;
    for (int lead = 0; lead < trace->leads; lead++)
        any |= swings[lead];
    fibrillation->votes =
        any ? fibrillation->votes + (fibrillation->votes < MAX_VOTES) : fibrillation->votes - (fibrillation->votes > 0);
    fibrillation->swinging = fibrillation->votes >= (fibrillation->swinging ? 1 : NEEDED_VOTES);
    if (!any) {
        if (fibrillation->measured && ++fibrillation->idle > FORGOTTEN_AFTER)
            fibrillation->measured = 0;
        return;
    }
    fibrillation->idle = 0;
    measure_regularity(fibrillation, trace);
    float needed = fibrillation->measured <= NEEDED_VOTES ? PERIODIC
                   : fibrillation->monomorphic            ? PLAINLY_IRREGULAR
                                                          : PLAINLY_REGULAR;
    fibrillation->monomorphic = fibrillation->regularity > needed;
}
