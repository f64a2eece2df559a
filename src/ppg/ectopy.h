/* The default method. It asks of two places whether a premature beat lies there: at a pulse, and without a pulse in the
 * interval before it. Two networks answer in different ways, and a third weighs their answers against the patient's
 * earlier beats and what an ECG has taught. All zeros to start. */
#pragma once

#include "ppg/rhythm_context.h"
#include "ppg/usual_pulse.h"

struct ectopy {
    struct usual_pulse usual;
    struct rhythm_context context;
    struct beat_clusters seen; /* counted by the first two networks alone, so that no label feeds on itself */
    struct running_mean right_calls, calls_and_vpbs; /* as expected from the probabilities, for each premature beat */
    bool tells_kinds_apart;
};

/* Call it once for each pulse, as soon as it is graded. */
void ectopy_add_pulse(struct ectopy *ectopy, struct pulse_buffer *buffer, int64_t i, const struct models *models);
/* Call it once for each pulse, in order. It also notes in the pulse what an ECG would need to teach from it. */
struct pulse_labels ectopy_classify(struct ectopy *ectopy, struct pulse_buffer *buffer, int64_t i,
                                    const struct beat_clusters *taught, const struct models *models);
