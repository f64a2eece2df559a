#include "ward/treatment_results.h"

#include "db/database.h"
#include "db/encounters.h"
#include "rhythm/turbulence_record.h"
#include "util/clock.h"
#include "util/memory.h"

/* Longer than the store takes to commit, or to admit that it cannot. */
static const double RETRY_EVERY_S = 10;

struct refresh {
    struct store_job job; /* first, so that one converts to the other */
    struct ward *ward;
    int64_t treatment;
    uint64_t treatment_changes; /* the ward's, when it began */
    void (*done)(void *context);
    void *context;
    struct stored_encounter last;
    bool has_turbulence[SOURCE_COUNT]; /* stored with it, which must be replaced even by none */
    struct stored_results others, own; /* `own` only if the last encounter has ended */
};

static bool load(struct store_job *job, sqlite3 *db)
{
    struct refresh *refresh = (struct refresh *)job;
    struct encounter_list treatment;
    bool ok = treatment_load(db, refresh->treatment, &treatment) && treatment.count;
    if (ok)
        refresh->last = treatment.each[0];
    free(treatment.each);
    const struct encounter *last = &refresh->last.encounter;
    for (int source = 0; source < SOURCE_COUNT; source++)
        refresh->has_turbulence[source] =
            database_integer(db, 0, "SELECT 1 FROM latest WHERE encounter = ?1 AND type = 'turbulence' AND source = ?2",
                             "is", last->id, source_name(source));
    return ok && results_load_others(db, refresh->treatment, last->id, &refresh->others) &&
           (isnan(last->end_s) || results_load(db, last->id, &refresh->own));
}

static void publish_for_ended(const struct refresh *refresh)
{
    const struct encounter *last = &refresh->last.encounter;
    struct bus *bus = refresh->ward->services.bus;
    struct event event = {.t_s = last->end_s, .bed = refresh->last.bed, .encounter = last->id};
    struct totals_event totals = {refresh->others.totals, refresh->own.totals};
    totals_add(&totals.treatment, &totals.encounter, 1);
    event.type = EVENT_TOTALS;
    event.totals = &totals;
    bus_publish(bus, &event);

    struct turbulence_record *record = NEW(struct turbulence_record);
    turbulence_record_add_stored(record, refresh->others.tachograms, refresh->others.tachogram_count, 0);
    turbulence_record_add_stored(record, refresh->own.tachograms, refresh->own.tachogram_count, 0);
    for (event.source = 0; (int)event.source < SOURCE_COUNT; event.source++) {
        turbulence_window_expire(&record->windows[event.source], last->end_s);
        struct turbulence_report report =
            turbulence_record_report(record, event.source, last->flags.paced ? WITHHELD_PACED : WITHHELD_NOT);
        event.type = EVENT_TURBULENCE;
        event.turbulence = &report;
        if (report.encounter.n || refresh->has_turbulence[event.source])
            bus_publish(bus, &event);
    }
    free(record);
}

static void on_results_stored(void *context, bool stored)
{
    (void)stored; /* the action itself is */
    struct refresh *refresh = context;
    if (refresh->done)
        refresh->done(refresh->context);
    free(refresh);
}

static void on_loaded(struct store_job *job, bool ok)
{
    struct refresh *refresh = (struct refresh *)job;
    struct ward *ward = refresh->ward;
    struct ward_bed *open_in = ok ? ward_bed_of_encounter(ward, refresh->last.encounter.id) : NULL;
    if (ok && !ward->stopped && ward->treatment_changes != refresh->treatment_changes) {
        /* It may have changed again meanwhile. */
        treatment_results_refresh(ward, refresh->treatment, refresh->done, refresh->context);
        refresh->done = NULL;
    } else if (open_in && bed_encounter(open_in->bed)->treatment == refresh->treatment) {
        bed_set_other_encounters(open_in->bed, &refresh->others);
    } else if (ok && !isnan(refresh->last.encounter.end_s)) {
        publish_for_ended(refresh);
    }
    free(refresh->others.tachograms);
    free(refresh->own.tachograms);
    if (refresh->done)
        store_confirm(ward->services.store, on_results_stored, refresh);
    else
        free(refresh);
}

void treatment_results_refresh(struct ward *ward, int64_t treatment, void (*done)(void *context), void *context)
{
    struct refresh *refresh = NEW(struct refresh);
    *refresh = (struct refresh){{.work = load, .done = on_loaded}, ward, treatment,
                                ward->treatment_changes,           done, .context = context};
    if (!treatment || !store_read(ward->services.store, &refresh->job))
        on_results_stored(refresh, false);
}

void treatment_results_retry(struct ward *ward)
{
    if (clock_steady_s() < ward->next_results_retry_s || store_failure(ward->services.store))
        return;
    ward->next_results_retry_s = clock_steady_s() + RETRY_EVERY_S;
    for (size_t i = 0; i < ward->bed_count; i++)
        if (bed_needs_other_encounters(ward->beds[i]->bed))
            treatment_results_refresh(ward, bed_encounter(ward->beds[i]->bed)->treatment, NULL, NULL);
}
