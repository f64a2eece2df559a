#include "ward/kept_teaching.h"

#include "db/encounters.h"
#include "util/memory.h"

/* After a restart every bed asks at once, and the pages' queries must not wait behind them all. */
enum { MOST_LOOK_UPS = 32 };

struct teaching_look_up {
    struct store_job job; /* first, so that one converts to the other */
    struct ward *ward;
    struct teaching_request request;
    struct stored_teaching found;
};

static bool load(struct store_job *job, sqlite3 *db)
{
    struct teaching_look_up *look_up = (struct teaching_look_up *)job;
    return teaching_load(db, &look_up->request, &look_up->found);
}

static void on_loaded(struct store_job *job, bool ok)
{
    struct teaching_look_up *look_up = (struct teaching_look_up *)job;
    struct ward *ward = look_up->ward;
    struct ward_bed *ward_bed = ward->stopped ? NULL : ward_bed_of_encounter(ward, look_up->request.encounter);
    if (ward_bed)
        bed_answer_teaching_request(ward_bed->bed, &look_up->request, ok ? &look_up->found : NULL);
    ward->teaching_look_ups--;
    free(look_up);
}

static void on_stored(void *context, bool stored)
{
    struct teaching_look_up *look_up = context;
    if (!stored || look_up->ward->stopped || !store_read(look_up->ward->services.store, &look_up->job))
        on_loaded(&look_up->job, false);
}

void kept_teaching_fetch(struct ward *ward)
{
    struct teaching_request request;
    if (store_failure(ward->services.store))
        return;
    for (size_t i = 0; i < ward->bed_count && ward->teaching_look_ups < MOST_LOOK_UPS; i++) {
        if (!bed_take_teaching_request(ward->beds[i]->bed, &request))
            continue;
        struct teaching_look_up *look_up = NEW(struct teaching_look_up);
        *look_up = (struct teaching_look_up){{.work = load, .done = on_loaded}, ward, .request = request};
        ward->teaching_look_ups++;
        /* The patient's last encounter may only just have ended, or its teaching been discarded. */
        store_confirm(ward->services.store, on_stored, look_up);
    }
}
