/* Technical alerts: a device that is lost, a sensor that is off, a signal that cannot be read, a low battery. */
#include "alarm/judges.h"

/* The daemon names the cause of a lost device. Should it not, silence alone raises the alert after this long. */
static const double UNEXPLAINED_SILENCE_S = 8;
/* An ECG that shows an arrest while the pulse goes on has a fault, and watches nothing until that is mended. */
static const double REFUTED_ARREST_DELAY_S = 8;
/* A battery's flag flickers under load. */
static const double BATTERY_DELAY_S = 10;

static const struct equipment {
    enum condition lost, off, poor, battery;
    condition_set arrests;
    const char *device, *off_words, *poor_words;
} EQUIPMENT[SOURCE_COUNT] = {
    {CONDITION_ECG_LOST, CONDITION_ECG_OFF, CONDITION_ECG_POOR, CONDITION_ECG_BATTERY,
     CONDITION_BIT(CONDITION_ASYSTOLE) | CONDITION_BIT(CONDITION_VF), "ECG device",
     "There is no ECG. Check the electrodes and the cable",
     "The ECG cannot be read. Check the patient and the electrodes"},
    {CONDITION_PPG_LOST, CONDITION_PPG_OFF, CONDITION_PPG_POOR, CONDITION_PPG_BATTERY,
     CONDITION_BIT(CONDITION_PULSE_LOST), "oximeter",
     "The oximeter gives no pulse wave. Put the probe back on the finger",
     "The pulse cannot be read. Check the patient and the probe, or try another finger"},
};

/* It is more urgent when no other source watches the patient. */
static struct alert_cause outage(const struct monitor *monitor, enum condition condition, const struct view *view)
{
    return (struct alert_cause){condition, view->source, view->since_s,
                                monitor_is_unwatched(monitor) ? PRIORITY_MEDIUM : PRIORITY_LOW, NULL};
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
        board_reword(board, equipment->lost, view->lost_cause);
    }
    if (board_judge(board, equipment->battery, heard ? presence_of(view->reading.battery_low, true) : UNKNOWN,
                    BATTERY_DELAY_S))
        board_raise(board, cause(equipment->battery, view->source, NAN), "The %s's battery is low", equipment->device);
}

static void judge_sensor(struct monitor *monitor, const struct view *view, const struct equipment *equipment)
{
    struct board *board = &monitor->board;
    /* A pulse that goes missing without a flag is `pulse-lost`. */
    bool off = view->state == SIGNAL_OFF ||
               (view->state == SIGNAL_MISSING && (view->source == SOURCE_ECG || !isfinite(monitor->last_pulse_s)));
    if (board_judge(board, equipment->off, presence_of(off, view_is_connected(view)),
                    limit(monitor, LIMIT_SENSOR_OFF_DELAY_S)))
        board_raise(board, outage(monitor, equipment->off, view), "%s", equipment->off_words);
}

static void judge_quality(struct monitor *monitor, const struct view *view, const struct equipment *equipment)
{
    struct board *board = &monitor->board;
    /* Frequent losses can leave a clean signal without one whole interval. */
    bool readable = view->state == SIGNAL_GOOD && !isnan(view->rate_bpm);
    bool arrested = view->state == SIGNAL_FLAT || view->state == SIGNAL_FIBRILLATION;
    bool refuted = arrested && view->source == SOURCE_ECG && monitor->lead == SOURCE_PPG;
    /* Otherwise an arrest has an alert of its own, and "poor signal" would only mislead. */
    bool explained = arrested && ((board->active | board->pending) & equipment->arrests);
    if (!board_judge(board, equipment->poor, presence_of(!readable && !explained && view_is_connected(view), readable),
                     refuted ? REFUTED_ARREST_DELAY_S : limit(monitor, LIMIT_POOR_SIGNAL_DELAY_S)))
        return;
    struct alert_cause why = cause(equipment->poor, view->source, NAN);
    why.at_least = isnan(monitor->views[monitor->lead].rate_bpm) ? PRIORITY_MEDIUM : PRIORITY_LOW;
    board_raise(board, why, "%s",
                refuted ? "The ECG shows no beats, but there is a pulse. Check the patient and the electrodes"
                        : equipment->poor_words);
}

void judge_equipment(struct monitor *monitor)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (monitor->views[source].state == SIGNAL_NONE)
            continue;
        judge_device(monitor, &monitor->views[source], &EQUIPMENT[source]);
        judge_sensor(monitor, &monitor->views[source], &EQUIPMENT[source]);
        judge_quality(monitor, &monitor->views[source], &EQUIPMENT[source]);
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
