/* Measures one recording for `hrtd age` with the pipeline that will use the fit. */
#include "cmd/age/cohort.h"
#include "dsp/moments.h"
#include "monitor/event.h"
#include "rhythm/indices.h"

/* In AF the recurrence indices describe the arrhythmia and not the vessels. */
static const double LARGEST_AF_SHARE = 0.5;

struct measurement {
    struct monitor *bed;
    bool finishing;
    struct moments indices[AGE_INDEX_COUNT];
};

static void on_event(void *context, const struct event *event)
{
    struct measurement *measurement = context;
    if (event->type != EVENT_INDICES || (event->t_s < RECURRENCE_WINDOW_S && !measurement->finishing))
        return;
    double inputs[AGE_INDEX_COUNT];
    indices_age_inputs(event->finding->indices, inputs);
    for (int i = 0; i < AGE_INDEX_COUNT; i++)
        if (!isnan(inputs[i]))
            moments_add(&measurement->indices[i], inputs[i]);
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

static bool play(const char *path, struct record *record, struct measurement *measurement, struct error *error)
{
    struct error cause = {"it holds no PPG"};
    const struct signal_format *format = record_format(record, SOURCE_PPG);
    if (!format || !monitor_attach(measurement->bed, format, &cause))
        return error_set(error, "%s: %s", path, cause.text);
    const struct record_sink sink = {.signal = {measurement->bed, on_block, on_reading}};
    enum record_step step = RECORD_MORE;
    while (step == RECORD_MORE)
        step = record_read(record, &sink, error);
    if (step == RECORD_END && record_notice(record))
        fprintf(stderr, "hrtd age: %s\n", record_notice(record));
    measurement->finishing = true;
    monitor_finish(measurement->bed);
    return step == RECORD_END;
}

bool cohort_measure(const char *path, const struct record_options *options, double indices[AGE_INDEX_COUNT],
                    struct error *error)
{
    struct measurement measurement = {0};
    struct alarm_limits limits;
    alarm_limits_builtin("icu", &limits);
    measurement.bed = monitor_new(&limits, PPG_METHOD_DEFAULT,
                                  &(struct monitor_sink){&measurement, on_event, next_alert_id, NULL}, 0);
    if (!measurement.bed)
        return error_set(error, "out of memory");
    struct record *record = record_open(path, options, error);
    bool played = record && play(path, record, &measurement, error);
    struct af_burden burden = rhythm_burden(monitor_rhythm(measurement.bed));
    record_close(record);
    monitor_free(measurement.bed);

    bool in_af = burden.af_s > LARGEST_AF_SHARE * burden.known_s;
    if (played && in_af)
        fprintf(stderr, "hrtd age: %s is left out: it is mostly atrial fibrillation\n", path);
    for (int i = 0; i < AGE_INDEX_COUNT; i++)
        indices[i] = in_af ? NAN : moments_mean(&measurement.indices[i]);
    return played;
}
