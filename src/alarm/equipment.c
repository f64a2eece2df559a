/* Technical alerts: a device that is lost, a sensor that is off, a signal that cannot be read, a low battery. */
#include "alarm/judges.h"

/* The daemon names the cause of a lost device. Should it not, silence alone raises the alert after this long. */
static const double UNEXPLAINED_SILENCE_S = 8;
/* A battery's flag flickers under load. */
static const double BATTERY_DELAY_S = 10;

static const struct equipment {
    enum condition lost, off, poor, battery;
    const char *device, *off_words, *poor_words;
} EQUIPMENT[SOURCE_COUNT] = {
    {CONDITION_ECG_LOST, CONDITION_ECG_OFF, CONDITION_ECG_POOR, CONDITION_ECG_BATTERY, "ECG device",
     "There is no ECG. Check the electrodes and the cable",
     "The ECG cannot be read. Check the patient and the electrodes"},
    {CONDITION_PPG_LOST, CONDITION_PPG_OFF, CONDITION_PPG_POOR, CONDITION_PPG_BATTERY, "oximeter",
     "The oximeter gives no pulse wave. Put the probe back on the finger",
     "The pulse cannot be read. Check the patient and the probe, or try another finger"},
};

/* It is more urgent when no other source watches the patient. */
static struct alert_cause outage(const struct monitor *monitor, enum condition condition, const struct view *view)
{
    return (struct alert_cause){condition, view->source, view->since_s,
                                monitor_is_unwatched(monitor) ? PRIORITY_MEDIUM : PRIORITY_LOW};
}

static void judge_device(struct monitor *monitor, const struct view *view, const struct equipment *equipment)
{
    struct board *board = &monitor->board;
    bool lost = view->lost || monitor_now_s(monitor) - view->heard_s >= UNEXPLAINED_SILENCE_S;
    bool heard = view->state != SIGNAL_LOST && view->state != SIGNAL_STARTING;
    if (board_judge(board, equipment->lost, presence_of(lost, heard), 0)) {
        if (view->lost)
            board_raise(board, outage(monitor, equipment->lost, view), "%s", view->lost_cause);
        else
            board_raise(board, outage(monitor, equipment->lost, view),
                        "Nothing comes from the %s. Check its cable and its power", equipment->device);
    } else if (view->lost) {
        board_reword(board, equipment->lost, view->source, view->lost_cause);
    }
    if (board_judge(board, equipment->battery, heard ? presence_of(view->reading.battery_low, true) : UNKNOWN,
                    BATTERY_DELAY_S))
        board_raise(board, cause(equipment->battery, view->source, NAN), "The %s's battery is low", equipment->device);
}

static void judge_signal(struct monitor *monitor, const struct view *view, const struct equipment *equipment)
{
    struct board *board = &monitor->board;
    /* A pulse that goes missing without a flag is `pulse-lost`. */
    bool off = view->state == SIGNAL_OFF ||
               (view->state == SIGNAL_MISSING && (view->source == SOURCE_ECG || !isfinite(monitor->last_pulse_s)));
    if (board_judge(board, equipment->off, presence_of(off, view_is_connected(view)),
                    limit(monitor, LIMIT_SENSOR_OFF_DELAY_S)))
        board_raise(board, outage(monitor, equipment->off, view), "%s", equipment->off_words);

    bool good = view->state == SIGNAL_GOOD;
    if (board_judge(board, equipment->poor, presence_of(!good && view_is_connected(view), good),
                    limit(monitor, LIMIT_POOR_SIGNAL_DELAY_S)))
        board_raise(board, cause(equipment->poor, view->source, NAN), "%s", equipment->poor_words);
}

void judge_equipment(struct monitor *monitor)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (monitor->views[source].state == SIGNAL_NONE)
            continue;
        judge_device(monitor, &monitor->views[source], &EQUIPMENT[source]);
        judge_signal(monitor, &monitor->views[source], &EQUIPMENT[source]);
    }
}

void monitor_detach(struct monitor *monitor, enum source source)
{
    const struct equipment *equipment = &EQUIPMENT[source];
    view_attach(&monitor->views[source], source, false, monitor_now_s(monitor));
    monitor->views[source].state = SIGNAL_NONE;
    board_clear(&monitor->board, equipment->battery);
    board_clear(&monitor->board, equipment->poor);
    board_clear(&monitor->board, equipment->off);
    board_clear(&monitor->board, equipment->lost);
}
