/* Prints the evidence on every run that the VT verifier finds in a recording, for fit_runs.py:
 * first and last time, complexes, then enum run_evidence. */
#include "monitor/monitor_private.h"
#include "record/record.h"

static void print_run(const struct run *run)
{
    printf("%.3f %.3f %d", run->first_s, run->last_s, run->complexes);
    for (int i = 0; i < RUN_EVIDENCE_COUNT; i++)
        printf(" %.4f", run->evidence[i]);
    putchar('\n');
}

static void ignore_event(void *context, const struct event *event)
{
    (void)context, (void)event;
}

static int64_t any_id(void *context)
{
    (void)context;
    return 1;
}

static void feed(void *context, const struct signal_block *block)
{
    monitor_feed(context, block);
}

static bool play(struct record *record, struct monitor *monitor, struct error *error)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (record_format(record, source) && !monitor_attach(monitor, record_format(record, source), error))
            return false;
    monitor->alarms.observe_run = print_run;
    enum record_step step = RECORD_MORE;
    while (step == RECORD_MORE)
        step = record_read(record, &(struct record_sink){.signal = {.context = monitor, .block = feed}}, error);
    monitor_finish(monitor);
    return step == RECORD_END;
}

int main(int argc, char **argv)
{
    struct error error = {"usage: runs RECORD.hea"};
    struct alarm_limits limits;
    alarm_limits_builtin("icu", &limits);
    /* No run is this long, so none is decided early and the present weights play no part in the evidence. */
    limits.value[LIMIT_VT_BEATS] = RECENT_BEATS;
    struct monitor *monitor =
        monitor_new(&limits, PPG_METHOD_DEFAULT, &(struct monitor_sink){NULL, ignore_event, any_id, NULL}, 0);
    struct record *record =
        argc == 2 ? record_open(argv[1], &(struct record_options){.use = {true, true}}, &error) : NULL;
    bool ok = monitor && record && play(record, monitor, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.text);
    if (record)
        record_close(record);
    monitor_free(monitor);
    return !ok;
}
