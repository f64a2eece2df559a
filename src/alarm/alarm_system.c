#include "alarm/rules/rules.h"

#include "alarm/pulse_check.h"

#include <string.h>

void alarms_init(struct alarm_system *alarms, const struct alarm_limits *limits, const struct alert_sink *sink,
                 double now_s)
{
    memset(alarms, 0, sizeof *alarms);
    alarms->limits = *limits;
    alarms->wide_unexplained_s = alarms->last_vt_s = alarms->last_fibrillation_s = alarms->last_pulse_s = -INFINITY;
    alerts_init(&alarms->alerts, &alarms->limits, sink, now_s);
    for (int source = 0; source < SOURCE_COUNT; source++)
        alarms_detach(alarms, source);
    alarms_forget(alarms);
}

void alarms_detach(struct alarm_system *alarms, enum source source)
{
    signal_status_init(&alarms->signals[source], source, false, alarms_now_s(alarms));
    alarms->signals[source].state = SIGNAL_NONE;
}

void alarms_forget(struct alarm_system *alarms)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        alarms->af[source] = UNKNOWN;
        alarms->turbulence[source] = (struct turbulence_verdict){.blunted = UNKNOWN};
    }
    beat_counts_init(&alarms->counts, alarms_now_s(alarms));
    alarms->dialysis = (struct dialysis){0};
}

void alarms_apply_notices(struct alarm_system *alarms)
{
    enum notice notices[CONDITION_COUNT];
    memcpy(notices, alarms->limits.notice, sizeof notices);
    if (alarms->flags.known_af)
        notices[CONDITION_AF] = NOTICE_LOG;
    alerts_set_notices(&alarms->alerts, notices);
}

bool alarms_is_unwatched(const struct alarm_system *alarms)
{
    return !signal_is_connected(&alarms->signals[SOURCE_ECG]) && !signal_is_connected(&alarms->signals[SOURCE_PPG]);
}

static enum source leading_source(const struct alarm_system *alarms)
{
    enum signal_state ecg = alarms->signals[SOURCE_ECG].state;
    if (ecg == SIGNAL_GOOD)
        return SOURCE_ECG;
    return ecg == SIGNAL_NONE || alarms->signals[SOURCE_PPG].state == SIGNAL_GOOD ? SOURCE_PPG : SOURCE_ECG;
}

void alarms_advance(struct alarm_system *alarms, double now_s)
{
    double step_s = now_s - alarms_now_s(alarms);
    alarms->alerts.now_s = now_s;
    alarms->signals[SOURCE_ECG].contradicted =
        pulse_check_contradicts_tachycardia(&alarms->signals[SOURCE_PPG], &alarms->signals[SOURCE_ECG], now_s);
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct signal_status *signal = &alarms->signals[source];
        signal_status_update(signal, now_s);
        if (signal->beat_count - signal->evaluated_count > RECENT_BEATS)
            signal->evaluated_count = signal->beat_count - RECENT_BEATS;
    }
    alarms->lead = leading_source(alarms);
    const struct signal_status *lead = &alarms->signals[alarms->lead];
    if (lead->state == SIGNAL_GOOD && lead->has_wave)
        alarms->counts.monitored_s += step_s;
    beat_counts_advance(&alarms->counts, alarms->signals, alarms->lead, now_s);
}

/* Not when a source is detached, since a reload or a move attaches the next one before the alarms are evaluated. */
static void end_alerts_without_source(struct alarm_system *alarms)
{
    const struct signal_status *ppg = &alarms->signals[SOURCE_PPG];
    bool has_ecg = alarms->signals[SOURCE_ECG].state != SIGNAL_NONE, has_oximeter = ppg->state != SIGNAL_NONE;
    const bool has[] = {[NEEDS_ECG] = has_ecg,
                        [NEEDS_OXIMETER] = has_oximeter,
                        [NEEDS_BEATS] = has_ecg || (has_oximeter && ppg->has_wave),
                        [NEEDS_RATE] = has_ecg || has_oximeter,
                        [NEEDS_NO_SOURCE] = true};
    /* Mildest first, so that none comes out of hiding for a moment. */
#pragma GCC unroll 32
    for (int condition = CONDITION_COUNT - 1; condition >= 0; condition--)
        if (alerts_is_active(&alarms->alerts, condition) && !has[CONDITIONS[condition].needs])
            alerts_interrupt(&alarms->alerts, condition,
                             &(struct closure){CLOSED_BY_SOURCE_REMOVAL, NULL, alarms_now_s(alarms)});
}

void alarms_evaluate(struct alarm_system *alarms)
{
    end_alerts_without_source(alarms);
    evaluate_arrest(alarms);
    evaluate_vt(alarms);
    evaluate_pulse(alarms);
    evaluate_rate(alarms);
    evaluate_oxygen(alarms);
    evaluate_ectopy(alarms);
    evaluate_dialysis(alarms);
    evaluate_equipment(alarms);
    alerts_escalate_and_remind(&alarms->alerts, alarms_is_unwatched(alarms));
    for (int source = 0; source < SOURCE_COUNT; source++)
        alarms->signals[source].evaluated_count = alarms->signals[source].beat_count;
}

void alarms_evaluate_devices(struct alarm_system *alarms)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        signal_status_update(&alarms->signals[source], alarms_now_s(alarms));
    evaluate_equipment(alarms);
}
