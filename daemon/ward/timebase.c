#include "ward/timebase.h"

#include "db/database.h"
#include "util/clock.h"

#include <math.h>

static const double SMALLEST_STEP_S = 0.5;
static const double READ_WITHIN_S =
    0.01; /* a longer time means that the process was paused between reading the two clocks */
static const double ID_EPOCH_S = 1767225600; /* 2026-01-01 */
static const double IDS_PER_S = 10;
static const double MINUTE_S = 60;

static double measure_offset_s(void)
{
    for (;;) {
        double before_s = clock_steady_s(), unix_s = clock_unix_s();
        if (clock_steady_s() - before_s < READ_WITHIN_S)
            return unix_s - before_s;
    }
}

void timebase_init(struct timebase *timebase, sqlite3 *db)
{
    double offset_s = measure_offset_s();
    timebase->phase_s = fmod(offset_s, MINUTE_S);
    timebase->offset_s = offset_s - timebase->phase_s;
    timebase->last_id = database_integer(db, 0,
                                         "SELECT max(id) FROM (SELECT max(id) AS id FROM encounter WHERE id < ?1 "
                                         "UNION ALL SELECT max(treatment) FROM encounter WHERE treatment < ?1 "
                                         "UNION ALL SELECT max(id) FROM alert WHERE id < ?1 "
                                         "UNION ALL SELECT max(id) FROM note WHERE id < ?1)",
                                         "i", INT64_C(1) << ID_BITS);
}

double timebase_now_s(const struct timebase *timebase)
{
    return clock_steady_s() + timebase->phase_s;
}

double timebase_unix_s(const struct timebase *timebase)
{
    return timebase_now_s(timebase) + timebase->offset_s;
}

double timebase_step_s(const struct timebase *timebase)
{
    double step_s = round((measure_offset_s() - timebase->phase_s - timebase->offset_s) * 1000) / 1000;
    return fabs(step_s) >= SMALLEST_STEP_S ? step_s : 0;
}

/* Ids grow with the date, so that one that was shown but never stored is not given again after a restart. */
int64_t timebase_next_id(struct timebase *timebase)
{
    double dated = fmin((clock_unix_s() - ID_EPOCH_S) * IDS_PER_S, ldexp(1, ID_BITS - 1));
    timebase->last_id = dated > (double)timebase->last_id + 1 ? (int64_t)dated : timebase->last_id + 1;
    return timebase->last_id;
}
