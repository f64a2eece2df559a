#include "ward/faults.h"

#include "db/database.h"
#include "event/json.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"

struct fault {
    struct fault *next;
    char *part;
    char *reason; /* NULL while it works */
    struct alert alert;
    double waiting_since_s; /* for an answer, on the steady clock */
};

struct faults {
    struct bus *bus;
    struct timebase *timebase;
    struct fault *first;
};

struct faults *faults_new(struct bus *bus, struct timebase *timebase)
{
    struct faults *faults = NEW(struct faults);
    *faults = (struct faults){bus, timebase, NULL};
    return faults;
}

void faults_free(struct faults *faults)
{
    for (struct fault *fault; (fault = faults->first);) {
        faults->first = fault->next;
        free(fault->part);
        free(fault->reason);
        free(fault);
    }
    free(faults);
}

static void publish(const struct faults *faults, const struct alert *alert)
{
    bus_publish(faults->bus, &(struct event){EVENT_ALERT, timebase_unix_s(faults->timebase), .alert = alert});
}

void faults_end_stored(struct faults *faults, sqlite3 *db)
{
    sqlite3_stmt *rows =
        database_query(db, "SELECT event FROM alert INDEXED BY alert_open WHERE open AND bed IS NULL AND id < ?1", "i",
                       INT64_C(1) << ID_BITS);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        json_t *object = json_loads((const char *)sqlite3_column_text(rows, 0), 0, NULL);
        struct parsed_event parsed;
        if (event_read(object, &parsed) && parsed.event.type == EVENT_ALERT) {
            alert_close(&parsed.payload.alert,
                        &(struct closure){CLOSED_BY_RESTART, NULL, timebase_unix_s(faults->timebase)});
            publish(faults, &parsed.payload.alert);
        }
        json_decref(object);
    }
    sqlite3_finalize(rows);
}

static struct fault *find_or_add(struct faults *faults, const char *part)
{
    for (struct fault *fault = faults->first; fault; fault = fault->next)
        if (same_text(fault->part, part))
            return fault;
    struct fault *fault = NEW(struct fault);
    fault->next = faults->first;
    fault->part = copy_text(part);
    return faults->first = fault;
}

void faults_set(struct faults *faults, const char *part, enum condition condition, const char *reason)
{
    struct fault *fault = find_or_add(faults, part);
    struct alert *alert = &fault->alert;
    double now_s = timebase_unix_s(faults->timebase);
    if (same_text(fault->reason, reason))
        return;
    if (!reason) {
        log_info("%s: working again", part);
        alert_clear(alert, now_s);
    } else if (fault->reason) {
        alert->change = ALERT_UPDATED;
    } else {
        *alert = alert_raise(condition, timebase_next_id(faults->timebase), 0, now_s);
        text_copy(alert->title, sizeof alert->title, CONDITIONS[condition].titles[0]);
        fault->waiting_since_s = clock_steady_s();
    }
    if (reason) {
        log_error("%s: %s", part, reason);
        text_copy(alert->reason, sizeof alert->reason, reason);
    }
    replace_text(&fault->reason, reason);
    publish(faults, alert);
}

bool faults_acknowledge(struct faults *faults, int64_t alert_id, const char *by)
{
    for (struct fault *fault = faults->first; fault; fault = fault->next) {
        if (!fault->alert.open || fault->alert.id != alert_id)
            continue;
        if (alert_acknowledge(&fault->alert, by, timebase_unix_s(faults->timebase)))
            publish(faults, &fault->alert);
        return true;
    }
    return false;
}

void faults_advance(struct faults *faults)
{
    double now_s = clock_steady_s(), escalate_after_s = limit_info(LIMIT_ESCALATE_AFTER_S)->icu;
    for (struct fault *fault = faults->first; fault; fault = fault->next) {
        if (now_s - fault->waiting_since_s >= escalate_after_s && alert_escalate(&fault->alert, false)) {
            fault->waiting_since_s = now_s;
            publish(faults, &fault->alert);
        }
    }
}
