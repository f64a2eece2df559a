/* Technical alerts: a device that is lost, a sensor that is off, a signal that cannot be read, a low battery. */
#include "alarm/rules/rules.h"

/* The daemon names the cause of a lost device. Should it not, silence alone raises the alert after this long. */
static const double UNEXPLAINED_SILENCE_S = 8;
/* An ECG that shows an arrest while the pulse goes on has a fault, and the patient has no ECG monitoring until that is
 * mended. */
static const double REFUTED_ARREST_DELAY_S = 8;
/* A battery's flag flickers under load. */
static const double BATTERY_DELAY_S = 10;

static const struct equipment {
    enum condition lost, off, poor, battery;
    enum condition arrests[2];
    const char *device, *off_reason, *poor_reason;
} EQUIPMENT[SOURCE_COUNT] = {
    {CONDITION_ECG_LOST,
     CONDITION_ECG_OFF,
     CONDITION_ECG_POOR,
     CONDITION_ECG_BATTERY,
     {CONDITION_ASYSTOLE, CONDITION_VF},
     "ECG device",
     "There is no ECG. Check the electrodes and the cable",
     "The ECG cannot be read. Check the patient and the electrodes"},
    {CONDITION_PPG_LOST,
     CONDITION_PPG_OFF,
     CONDITION_PPG_POOR,
     CONDITION_PPG_BATTERY,
     {CONDITION_PULSE_LOST, CONDITION_PULSE_LOST},
     "oximeter",
     "The oximeter gives no pulse wave. Put the probe back on the finger",
     "The pulse cannot be read. Check the patient and the probe, or try another finger"},
};

/* It is more urgent when no other source watches the patient. */
static struct alert_cause outage(const struct alarm_system *alarms, enum condition condition,
                                 const struct signal_status *signal)
{
    struct alert_cause why = cause(condition, signal->source, signal->since_s);
    why.at_least = alarms_is_unwatched(alarms) ? PRIORITY_MEDIUM : PRIORITY_LOW;
    return why;
}

static void evaluate_device(struct alarm_system *alarms, const struct signal_status *signal,
                            const struct equipment *equipment)
{
    struct alert_manager *alerts = &alarms->alerts;
    const char *why = signal->lost            ? signal->lost_cause
                      : signal->reading.fault ? device_fault_cause(signal->reading.fault)
                                              : NULL;
    bool lost = why || alarms_now_s(alarms) - signal->heard_s >= UNEXPLAINED_SILENCE_S;
    bool heard = signal->state != SIGNAL_LOST && signal->state != SIGNAL_STARTING;
    if (alerts_debounce(alerts, equipment->lost, presence_of(lost, heard), 0)) {
        if (why)
            alerts_raise(alerts, outage(alarms, equipment->lost, signal), "%s", why);
        else
            alerts_raise(alerts, outage(alarms, equipment->lost, signal),
                         "Nothing comes from the %s. Check its cable and its power", equipment->device);
    } else if (why) {
        alerts_reword(alerts, equipment->lost, why);
    }
    if (alerts_debounce(alerts, equipment->battery, heard ? presence_of(signal->reading.battery_low, true) : UNKNOWN,
                        BATTERY_DELAY_S))
        alerts_raise(alerts, cause(equipment->battery, signal->source, NAN), "The %s's battery is low",
                     equipment->device);
}

static void evaluate_sensor(struct alarm_system *alarms, const struct signal_status *signal,
                            const struct equipment *equipment)
{
    struct alert_manager *alerts = &alarms->alerts;
    /* A pulse that goes missing without a flag is `pulse-lost`. */
    bool off = signal->state == SIGNAL_OFF ||
               (signal->state == SIGNAL_MISSING && (signal->source == SOURCE_ECG || !isfinite(alarms->last_pulse_s)));
    if (alerts_debounce(alerts, equipment->off, presence_of(off, signal_is_connected(signal)),
                        limit(alarms, LIMIT_SENSOR_OFF_DELAY_S)))
        alerts_raise(alerts, outage(alarms, equipment->off, signal), "%s", equipment->off_reason);
}

static const char REFUTED_ARREST_REASON[] =
    "The ECG shows no beats, but there is a pulse. Check the patient and the electrodes";

static bool is_suspected(const struct alert_manager *alerts, enum condition condition)
{
    return alerts_is_active(alerts, condition) || alerts_is_pending(alerts, condition);
}

static void evaluate_quality(struct alarm_system *alarms, const struct signal_status *signal,
                             const struct equipment *equipment)
{
    struct alert_manager *alerts = &alarms->alerts;
    /* Frequent losses can leave a clean signal without one whole interval. */
    bool readable = signal->state == SIGNAL_GOOD && !isnan(signal->rate_bpm);
    bool arrested = signal->state == SIGNAL_FLAT || signal->state == SIGNAL_FIBRILLATION;
    bool refuted = arrested && signal->source == SOURCE_ECG && alarms->lead == SOURCE_PPG;
    /* Otherwise an arrest has an alert of its own, and "poor signal" would only mislead. */
    bool explained =
        arrested && (is_suspected(alerts, equipment->arrests[0]) || is_suspected(alerts, equipment->arrests[1]));
    bool due = alerts_debounce(alerts, equipment->poor,
                               presence_of(!readable && !explained && signal_is_connected(signal), readable),
                               refuted ? REFUTED_ARREST_DELAY_S : limit(alarms, LIMIT_POOR_SIGNAL_DELAY_S));
    bool turned_flat = refuted && alerts_is_active(alerts, equipment->poor) &&
                       alerts->slots[equipment->poor].alert.silence && !alerts->slots[equipment->poor].alert.hidden;
    if (!due && !turned_flat)
        return;
    struct alert_cause why = cause(equipment->poor, signal->source, NAN);
    why.at_least = isnan(alarms->signals[alarms->lead].rate_bpm) ? PRIORITY_MEDIUM : PRIORITY_LOW;
    /* Noise mostly passes by itself, so while the other signal gives the rate it sounds only once it escalates. */
    why.silence = why.at_least == PRIORITY_LOW && !refuted ? SILENCE_OTHER_SIGNAL : SILENCE_NONE;
    /* It is the only sign of an arrest in which a moving finger passes for a pulse. */
    why.always_news = refuted;
    if (due)
        alerts_raise(alerts, why, "%s", refuted ? REFUTED_ARREST_REASON : equipment->poor_reason);
    else
        alerts_end_silence(alerts, why, REFUTED_ARREST_REASON);
}

void evaluate_equipment(struct alarm_system *alarms)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (alarms->signals[source].state == SIGNAL_NONE)
            continue;
        evaluate_device(alarms, &alarms->signals[source], &EQUIPMENT[source]);
        evaluate_sensor(alarms, &alarms->signals[source], &EQUIPMENT[source]);
        evaluate_quality(alarms, &alarms->signals[source], &EQUIPMENT[source]);
    }
}
