/* Whether the sensors show a patient, and when it is safe to learn one anew. */
#include "monitor/monitor_private.h"

/* A signal with no beat for longer is not a heartbeat. This allows for a very slow heart. */
static const double BEAT_WITHIN_S = 4;
/* A lethal condition that comes and goes, or passes from one encounter to the next, is still there for this long. */
static const double LETHAL_HOLD_S = 15;

static bool shows_heartbeat(const struct signal_status *signal, double now_s)
{
    bool measured = !isnan(signal->spo2_percent) && !isnan(signal->rate_bpm); /* by the oximeter, also in motion */
    return measured ||
           (signal->state == SIGNAL_GOOD && (!signal->has_wave || now_s - signal->wave.last_beat_s < BEAT_WITHIN_S));
}

/* An asystole counts only once it has raised its alert, since an idle ECG in standby is flat too. An oximeter without a
 * pulse never counts, since many cannot tell an arrest from an empty probe. */
static bool ecg_shows_emergency(const struct alarm_system *alarms)
{
    const struct signal_status *ecg = &alarms->signals[SOURCE_ECG];
    return signal_is_connected(ecg) && (ecg->state == SIGNAL_FIBRILLATION || ecg->wave.monomorphic_bpm ||
                                        (ecg->wave.wide_and_fast && !alarms->flags.usual_wide_qrs) ||
                                        alerts_any_lethal(&alarms->alerts, SOURCE_ECG));
}

static bool relearn_if_safe(struct monitor_input *input)
{
    if (input->relearn_due && alarms_now_s(&input->monitor->alarms) - input->lethal_s >= LETHAL_HOLD_S) {
        input->relearn_due = false;
        input_relearn(input);
    }
    return !input->relearn_due;
}

bool monitor_relearn(struct monitor *monitor)
{
    bool done = true;
    monitor_discard_teaching(monitor);
    for (struct monitor_input *input = monitor->inputs; input < monitor->inputs + SOURCE_COUNT; input++) {
        input->relearn_due = true;
        done &= relearn_if_safe(input);
    }
    return done;
}

void follow_presence(struct monitor *monitor)
{
    struct alarm_system *alarms = &monitor->alarms;
    double now_s = alarms_now_s(alarms);
    bool emergency = ecg_shows_emergency(alarms);
    if (emergency)
        monitor->inputs[SOURCE_ECG].lethal_s = now_s;
    if (signal_is_connected(&alarms->signals[SOURCE_PPG]) && alerts_any_lethal(&alarms->alerts, SOURCE_PPG))
        monitor->inputs[SOURCE_PPG].lethal_s = now_s;
    for (int source = 0; source < SOURCE_COUNT; source++)
        relearn_if_safe(&monitor->inputs[source]);
    if (!monitor->sink.sign || alarms->ending)
        return;
    bool heartbeat =
        shows_heartbeat(&alarms->signals[SOURCE_ECG], now_s) || shows_heartbeat(&alarms->signals[SOURCE_PPG], now_s);
    emergency |= alarms->alerts.patient_alert_due;
    monitor->sink.sign(monitor->sink.context,
                       emergency   ? SIGN_EMERGENCY
                       : heartbeat ? SIGN_HEARTBEAT
                                   : SIGN_NONE,
                       now_s);
}

void monitor_set_mode(struct monitor *monitor, enum monitor_mode mode)
{
    struct alert_manager *alerts = &monitor->alarms.alerts;
    monitor->mode = mode;
    alerts->patient_absent = mode == MONITOR_NOBODY_THERE;
    alerts->patient_alert_due = false;
    if (mode == MONITOR_STANDBY)
        alerts_reset_delays(alerts);
}

void monitor_set_flags(struct monitor *monitor, struct patient_flags flags)
{
    /* Staff have looked at the wide beat and call it normal, so it is safe to learn. */
    if (flags.usual_wide_qrs && !monitor->alarms.flags.usual_wide_qrs) {
        monitor->inputs[SOURCE_ECG].relearn_due = false;
        input_relearn(&monitor->inputs[SOURCE_ECG]);
    }
    monitor->alarms.flags = flags;
    alarms_apply_notices(&monitor->alarms);
    rhythm_set_paced(monitor->rhythm, flags.paced, alarms_now_s(&monitor->alarms));
}
