#include "ward/faults.h"

#include "util/log.h"
#include "util/memory.h"

struct fault {
    struct fault *next;
    char *part;
    char *reason;
    struct monitor *alerts; /* a bed without signals */
};

struct faults {
    struct outlet *outlet;
    struct fault *first;
};

struct faults *faults_new(struct outlet *outlet)
{
    struct faults *faults = NEW(struct faults);
    faults->outlet = outlet;
    return faults;
}

void faults_free(struct faults *faults)
{
    for (struct fault *fault; (fault = faults->first);) {
        faults->first = fault->next;
        monitor_free(fault->alerts);
        free(fault->part);
        free(fault->reason);
        free(fault);
    }
    free(faults);
}

static void on_event(void *context, const struct event *event)
{
    struct outlet *outlet = context;
    if (event_type_of(event) == EVENT_ALERT)
        outlet_event(outlet, bus_find(outlet->bus, NULL), 0, event);
}

static int64_t next_alert_id(void *context)
{
    return timebase_next_id(&((struct outlet *)context)->timebase);
}

static struct fault *add_fault(struct faults *faults, const char *part)
{
    struct alarm_limits limits;
    alarm_limits_builtin("icu", &limits);
    struct monitor_sink sink = {faults->outlet, on_event, next_alert_id, NULL};
    struct fault *fault = NEW(struct fault);
    fault->next = faults->first;
    fault->part = copy_text(part);
    fault->alerts =
        must_have(monitor_new(&limits, PPG_METHOD_DEFAULT, &sink, timebase_now_s(&faults->outlet->timebase)));
    return faults->first = fault;
}

void faults_set(struct faults *faults, const char *part, const char *kind, const char *reason)
{
    struct fault *fault = faults->first;
    while (fault && !same_text(fault->part, part))
        fault = fault->next;
    if (same_text(fault ? fault->reason : NULL, reason))
        return;
    if (!fault)
        fault = add_fault(faults, part);
    replace_text(&fault->reason, reason);
    if (reason)
        log_error("%s: %s", part, reason);
    else
        log_info("%s: working again", part);
    monitor_advance(fault->alerts, timebase_now_s(&faults->outlet->timebase));
    monitor_set_fault(fault->alerts, kind, reason);
}

bool faults_acknowledge(struct faults *faults, int64_t alert_id, const char *by)
{
    for (struct fault *fault = faults->first; fault; fault = fault->next)
        if (monitor_acknowledge(fault->alerts, alert_id, by))
            return true;
    return false;
}

void faults_advance(struct faults *faults)
{
    for (struct fault *fault = faults->first; fault; fault = fault->next)
        monitor_advance(fault->alerts, timebase_now_s(&faults->outlet->timebase));
}
