/* Whether the rhythm is wide and fast, and what it can be compared with. None of this rests on the labels, which a
 * tachycardia that is there from the start would mislead. */
#pragma once

#include "ecg/templates.h"

struct wide_rhythm {
    int run;                /* fast wide complexes in a row */
    int regular_run;        /* fast and regular complexes in a row that are not narrow */
    int changed_run;        /* complexes in a row that are unlike the dominant shape */
    float wideness;         /* the log odds of being ventricular, over the last few beats */
    unsigned narrow_serial; /* of the last template that was both dominant and narrow, or 0 */
    struct ecg_morphology morphology;
};

void wide_rhythm_init(struct wide_rhythm *rhythm);
void wide_rhythm_add_qrs(struct wide_rhythm *rhythm, const struct qrs *qrs, const struct templates *templates);
/* `silent_s` is the time since the last QRS. */
bool wide_rhythm_is_tachycardia(const struct wide_rhythm *rhythm, double silent_s);
