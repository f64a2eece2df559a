#include "rhythm/turbulence_record.h"

bool turbulence_record_add(struct turbulence_record *record, const struct tachogram *tachogram)
{
    turbulence_add(&record->sums[tachogram->source], tachogram);
    turbulence_window_add(&record->windows[tachogram->source], tachogram);
    return agreement_add(&record->agreement, tachogram);
}

void turbulence_record_add_stored(struct turbulence_record *record, const struct tachogram *tachograms, size_t count,
                                  double shift_s)
{
    for (size_t i = 0; i < count; i++) {
        struct tachogram tachogram = tachograms[i];
        tachogram.t_s += shift_s;
        turbulence_record_add(record, &tachogram);
    }
}

struct turbulence_report turbulence_record_report(const struct turbulence_record *record, enum source source,
                                                  enum withheld now)
{
    struct turbulence_sums recent = turbulence_window_sums(&record->windows[source]);
    return (struct turbulence_report){turbulence_of(&record->sums[source], now), turbulence_of(&recent, now)};
}
