/* All that is kept of the tachograms of an encounter or a treatment, in constant memory. */
#pragma once

#include "rhythm/agreement.h"

struct turbulence_record {
    struct turbulence_sums sums[SOURCE_COUNT];
    struct turbulence_window windows[SOURCE_COUNT];
    struct agreement agreement;
};

/* True if the other source has accepted the same VPB. */
bool turbulence_record_add(struct turbulence_record *record, const struct tachogram *tachogram);
/* `now` is the patient's present state. */
struct turbulence_report turbulence_record_report(const struct turbulence_record *record, enum source source,
                                                  enum withheld now);
/* Adds tachograms from any time, oldest first. `shift_s` puts their times on the record's clock. */
void turbulence_record_add_stored(struct turbulence_record *record, const struct tachogram *tachograms, size_t count,
                                  double shift_s);
