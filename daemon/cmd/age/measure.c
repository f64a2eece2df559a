/* Measures one recording for `hrtd age` with the pipeline that will use the fit. */
#include "cmd/age/cohort.h"
#include "dsp/moments.h"
#include "monitor/monitor.h"
#include "rhythm/indices.h"

/* In AF the recurrence indices describe the arrhythmia and not the vessels. */
static const double LARGEST_AF_SHARE = 0.5;

struct measuring {
    struct monitor *monitor;
    bool finishing;
    struct moments indices[AGE_INDEX_COUNT];
};

static void on_event(void *context, const struct event *event)
{
    struct measuring *measuring = context;
    if (event->type != EVENT_INDICES || (event->t_s < RECURRENCE_WINDOW_S && !measuring->finishing))
        return;
    double inputs[AGE_INDEX_COUNT];
    indices_age_inputs(event->indices, inputs);
    for (int i = 0; i < AGE_INDEX_COUNT; i++)
        if (!isnan(inputs[i]))
            moments_add(&measuring->indices[i], inputs[i]);
}

static int64_t next_alert_id(void *context)
{
    (void)context;
    return 1;
}

static void on_block(void *context, const struct signal_block *block)
{
    monitor_feed(context, block);
}

static void on_reading(void *context, const struct device_reading *reading)
{
    monitor_reading(context, reading);
}

static bool play(const char *path, struct record *record, struct measuring *measuring, struct error *error)
{
    struct error cause = {"it holds no PPG"};
    const struct signal_format *format = record_format(record, SOURCE_PPG);
    if (!format || !monitor_attach(measuring->monitor, format, &cause))
        return error_set(error, "%s: %s", path, cause.text);
    const struct record_sink sink = {.signal = {measuring->monitor, on_block, on_reading}};
    enum record_step step = RECORD_MORE;
    while (step == RECORD_MORE)
        step = record_read(record, &sink, error);
    if (step == RECORD_END && record_notice(record))
        fprintf(stderr, "hrtd age: %s\n", record_notice(record));
    measuring->finishing = true;
    monitor_finish(measuring->monitor);
    return step == RECORD_END;
}

bool cohort_measure(const char *path, const struct record_options *options, double indices[AGE_INDEX_COUNT],
                    struct error *error)
{
    struct measuring measuring = {0};
    struct alarm_limits limits;
    alarm_limits_builtin("icu", &limits);
    measuring.monitor =
        monitor_new(&limits, PPG_METHOD_DEFAULT, &(struct monitor_sink){&measuring, on_event, next_alert_id, NULL}, 0);
    if (!measuring.monitor)
        return error_set(error, "out of memory");
    struct record *record = record_open(path, options, error);
    bool played = record && play(path, record, &measuring, error);
    struct af_burden burden = rhythm_burden(monitor_rhythm(measuring.monitor));
    record_close(record);
    monitor_free(measuring.monitor);

    bool in_af = burden.af_s > LARGEST_AF_SHARE * burden.known_s;
    if (played && in_af)
        fprintf(stderr, "hrtd age: %s is left out: it is mostly atrial fibrillation\n", path);
    for (int i = 0; i < AGE_INDEX_COUNT; i++)
        indices[i] = in_af ? NAN : moments_mean(&measuring.indices[i]);
    return played;
}
