#include "ward/ward_bed.h"

#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"

double ward_bed_now_s(const struct ward_bed *ward_bed)
{
    return ward_bed->on_replay_clock ? ward_bed->replay.now_s : timebase_now_s(ward_bed->services->timebase);
}

double ward_bed_unix_s(const struct ward_bed *ward_bed)
{
    return ward_bed_now_s(ward_bed) + ward_bed->services->timebase->offset_s;
}

void ward_bed_flush_waves(struct ward_bed *ward_bed)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        wave_tap_flush(&ward_bed->tap[source]);
}

static void on_event(void *context, const struct event *event)
{
    struct ward_bed *ward_bed = context;
    bus_publish(ward_bed->services->bus, event);
    if (event->type == EVENT_ALERT) {
        const struct alert *alert = event->alert;
        bool calls_staff = alert->change == ALERT_RAISED || alert->change == ALERT_ESCALATED;
        if (calls_staff && alert->class == CLASS_PHYSIOLOGICAL && !alert->previous_patient)
            ward_bed_flush_waves(ward_bed); /* they will want its strip now */
    } else if (event->type == EVENT_BED) {
        for (int source = 0; source < SOURCE_COUNT; source++)
            wave_tap_set_encounter(&ward_bed->tap[source], bed_recording_encounter(ward_bed->bed));
        if (event->encounter != ward_bed->logged_encounter && event->encounter)
            log_info("bed %s has encounter %lld", event->bed, (long long)event->encounter);
        ward_bed->logged_encounter = event->encounter;
    }
}

static int64_t next_id(void *context)
{
    return timebase_next_id(((struct ward_bed *)context)->services->timebase);
}

static double now_s(void *context)
{
    return ward_bed_now_s(context);
}

struct ward_bed *ward_bed_new(const struct ward_services *services, const struct bed_settings *settings,
                              double replay_start_s)
{
    const struct timebase *timebase = services->timebase;
    struct ward_bed *ward_bed = NEW(struct ward_bed);
    ward_bed->services = services;
    ward_bed->on_bus = bus_find_or_add(services->bus, settings->name);
    ward_bed->order = settings->order;
    ward_bed->on_replay_clock = !isnan(replay_start_s);
    ward_bed->replay.advanced_at_s = clock_steady_s();
    ward_bed->replay.now_s = replay_start_s > 0 ? replay_start_s - timebase->offset_s : floor(timebase_now_s(timebase));
    ward_bed->bed =
        must_have(bed_new(settings, &(struct bed_sink){ward_bed, on_event, next_id, now_s}, timebase->offset_s));
    return ward_bed;
}

void ward_bed_free(struct ward_bed *ward_bed)
{
    bed_free(ward_bed->bed);
    free(ward_bed);
}

void ward_bed_configure(struct ward_bed *ward_bed, const struct bed_settings *settings)
{
    ward_bed->on_bus = bus_find_or_add(ward_bed->services->bus, settings->name);
    ward_bed->order = settings->order;
    bed_configure(ward_bed->bed, settings);
}

void ward_bed_catch_up(struct ward_bed *ward_bed)
{
    double ahead_s = monitor_now_s(bed_monitor(ward_bed->bed)) - ward_bed->replay.now_s;
    if (ward_bed->on_replay_clock && ahead_s > 0) {
        ward_bed->replay.shift_s += ahead_s;
        ward_bed->replay.now_s += ahead_s;
    }
}
