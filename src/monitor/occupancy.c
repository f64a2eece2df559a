/* Standby, and telling one patient from the next. */
#include "monitor/monitor_private.h"

#include <math.h>

/* A knock on an idle sensor does not last this long. */
static const double WAKE_AFTER_S = 2;
/* A signal with no beat for longer is not one. It allows for a very slow heart. */
static const double BEAT_WITHIN_S = 4;
/* After standby is chosen, staff have this long to take the sensors off. */
static const double UNHOOKING_S = 120;
/* The sensors are off once their signal has been gone this long, and the next signal wakes the bed at once. */
static const double UNHOOKED_S = 15;

static bool shows_patient(const struct signal_status *signal, double now_s)
{
    return signal->state == SIGNAL_GOOD && (!signal->has_wave || now_s - signal->wave.last_beat_s < BEAT_WITHIN_S);
}

static void forget_patient(struct monitor *monitor)
{
    double now_s = alarms_now_s(&monitor->alarms);
    for (int source = 0; source < SOURCE_COUNT; source++)
        input_deliver(&monitor->inputs[source], INT64_MAX);
    alarms_forget(&monitor->alarms);
    rhythm_forget(monitor->rhythm, now_s);
    monitor->occupancy.vacant = monitor->occupancy.standby;
    monitor->occupancy.last_signal_s = now_s;
}

static void admit(struct monitor *monitor, bool emergency)
{
    monitor->occupancy.standby = monitor->occupancy.vacant = false;
    if (!monitor->sink.new_patient)
        return;
    /* Relearning would delay the alarm. */
    if (!emergency)
        monitor_relearn(monitor);
    monitor->sink.new_patient(monitor->sink.context, alarms_now_s(&monitor->alarms));
    forget_patient(monitor);
}

void follow_occupancy(struct monitor *monitor)
{
    struct occupancy *occupancy = &monitor->occupancy;
    const struct signal_status *signals = monitor->alarms.signals;
    double now_s = alarms_now_s(&monitor->alarms);
    bool emergency = signals[SOURCE_ECG].state == SIGNAL_FIBRILLATION ||
                     (signal_is_connected(&signals[SOURCE_ECG]) && signals[SOURCE_ECG].wave.wide_and_fast);
    if (emergency || shows_patient(&signals[SOURCE_ECG], now_s) || shows_patient(&signals[SOURCE_PPG], now_s)) {
        bool lasts = now_s - occupancy->signal_since_s >= WAKE_AFTER_S;
        if (occupancy->vacant && (emergency || (lasts && now_s >= occupancy->ignore_until_s)))
            admit(monitor, emergency);
        if (lasts)
            occupancy->last_signal_s = now_s;
        return;
    }
    occupancy->signal_since_s = now_s;
    double absent_s = now_s - occupancy->last_signal_s;
    if (absent_s >= UNHOOKED_S)
        occupancy->ignore_until_s = -INFINITY;
    if (!occupancy->vacant && monitor->sink.new_patient &&
        absent_s >= monitor->alarms.limits.value[LIMIT_NEW_PATIENT_AFTER_S]) {
        report_encounter_end(monitor);
        occupancy->vacant = true;
        monitor_relearn(monitor);
    }
}

void monitor_relearn(struct monitor *monitor)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        input_relearn(&monitor->inputs[source]);
}

void monitor_forget(struct monitor *monitor)
{
    monitor_relearn(monitor);
    forget_patient(monitor);
}

void monitor_standby(struct monitor *monitor, const char *by)
{
    double now_s = alarms_now_s(&monitor->alarms);
    alerts_close(&monitor->alarms.alerts, by);
    for (int source = 0; source < SOURCE_COUNT; source++)
        end_gap(&monitor->inputs[source], now_s);
    monitor->occupancy.standby = monitor->occupancy.vacant = true;
    bool hooked_up = now_s - monitor->occupancy.signal_since_s >= WAKE_AFTER_S;
    monitor->occupancy.ignore_until_s = hooked_up ? now_s + UNHOOKING_S : -INFINITY;
}

void monitor_wake(struct monitor *monitor)
{
    if (!monitor->occupancy.standby)
        return;
    monitor->occupancy.standby = monitor->occupancy.vacant = false;
    monitor->occupancy.ignore_until_s = -INFINITY;
    monitor->occupancy.last_signal_s = alarms_now_s(&monitor->alarms);
    monitor_relearn(monitor);
}
