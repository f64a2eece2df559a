/* Standby, and telling one patient from the next. */
#include "bed/state.h"

#include <math.h>

/* A knock on an idle sensor does not last this long. */
static const double WAKE_AFTER_S = 2;
/* A signal with no beat for longer is not one. It allows for a very slow heart. */
static const double BEAT_WITHIN_S = 4;
/* After standby is chosen, staff have this long to take the sensors off. */
static const double UNHOOKING_S = 120;
/* The sensors are off once their signal has been gone this long, and the next signal wakes the bed at once. */
static const double UNHOOKED_S = 15;

static bool shows_patient(const struct view *view, double now_s)
{
    return view->state == SIGNAL_GOOD && (!view->has_wave || now_s - view->wave.last_beat_s < BEAT_WITHIN_S);
}

static void forget_patient(struct bed *bed)
{
    double now_s = monitor_now_s(&bed->monitor);
    for (int source = 0; source < SOURCE_COUNT; source++)
        track_deliver(&bed->tracks[source], INT64_MAX);
    monitor_forget(&bed->monitor);
    rhythm_forget(bed->rhythm, now_s);
    bed->occupancy.vacant = bed->occupancy.standby;
    bed->occupancy.last_signal_s = now_s;
}

static void admit(struct bed *bed, bool emergency)
{
    bed->occupancy.standby = bed->occupancy.vacant = false;
    if (!bed->sink.new_patient)
        return;
    /* Relearning would delay the alarm. */
    if (!emergency)
        bed_relearn(bed);
    bed->sink.new_patient(bed->sink.context, monitor_now_s(&bed->monitor));
    forget_patient(bed);
}

void follow_occupancy(struct bed *bed)
{
    struct occupancy *occupancy = &bed->occupancy;
    const struct view *views = bed->monitor.views;
    double now_s = monitor_now_s(&bed->monitor);
    bool emergency = views[SOURCE_ECG].state == SIGNAL_FIBRILLATION ||
                     (view_is_connected(&views[SOURCE_ECG]) && views[SOURCE_ECG].wave.wide_and_fast);
    if (emergency || shows_patient(&views[SOURCE_ECG], now_s) || shows_patient(&views[SOURCE_PPG], now_s)) {
        bool lasts = now_s - occupancy->signal_since_s >= WAKE_AFTER_S;
        if (occupancy->vacant && (emergency || (lasts && now_s >= occupancy->ignore_until_s)))
            admit(bed, emergency);
        if (lasts)
            occupancy->last_signal_s = now_s;
        return;
    }
    occupancy->signal_since_s = now_s;
    double absent_s = now_s - occupancy->last_signal_s;
    if (absent_s >= UNHOOKED_S)
        occupancy->ignore_until_s = -INFINITY;
    if (!occupancy->vacant && bed->sink.new_patient &&
        absent_s >= bed->monitor.limits.value[LIMIT_NEW_PATIENT_AFTER_S]) {
        report_encounter_end(bed);
        occupancy->vacant = true;
        bed_relearn(bed);
    }
}

void bed_relearn(struct bed *bed)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        track_relearn(&bed->tracks[source]);
}

void bed_forget(struct bed *bed)
{
    bed_relearn(bed);
    forget_patient(bed);
}

void bed_standby(struct bed *bed, const char *by)
{
    double now_s = monitor_now_s(&bed->monitor);
    board_close(&bed->monitor.board, by);
    for (int source = 0; source < SOURCE_COUNT; source++)
        end_gap(&bed->tracks[source], now_s);
    bed->occupancy.standby = bed->occupancy.vacant = true;
    bool hooked_up = now_s - bed->occupancy.signal_since_s >= WAKE_AFTER_S;
    bed->occupancy.ignore_until_s = hooked_up ? now_s + UNHOOKING_S : -INFINITY;
}

void bed_wake(struct bed *bed)
{
    if (!bed->occupancy.standby)
        return;
    bed->occupancy.standby = bed->occupancy.vacant = false;
    bed->occupancy.ignore_until_s = -INFINITY;
    bed->occupancy.last_signal_s = monitor_now_s(&bed->monitor);
    bed_relearn(bed);
}
