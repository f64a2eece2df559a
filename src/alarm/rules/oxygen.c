/* Low saturation, as the oximeter measures it. */
#include "alarm/rules/rules.h"

/* Oximeters step by whole points, so an alert lasts until the reading is above its limit, not merely at it. */
static const double SPO2_HYSTERESIS_PERCENT = 1;
/* A reading less than this above the limit hovers there. */
static const double SPO2_NEAR_PERCENT = 3;
/* Its reason is updated when the reading falls by this much more. */
static const double SPO2_STEP_PERCENT = 3;

static void evaluate_limit(struct alarm_system *alarms, enum condition condition, enum limit which, enum limit delay)
{
    struct alert_manager *alerts = &alarms->alerts;
    double spo2 = alarms->signals[SOURCE_PPG].spo2_percent;
    bool low = spo2 < limit(alarms, which) + (alerts_is_active(alerts, condition) ? SPO2_HYSTERESIS_PERCENT : 0);
    bool near = !low && spo2 < limit(alarms, which) + SPO2_NEAR_PERCENT;
    alerts_follow_limit(alerts, condition, limit(alarms, which));
    if (alerts_debounce(alerts, condition, near ? NEAR : presence_of(low, !isnan(spo2)), limit(alarms, delay)) ||
        (low && alerts_is_active(alerts, condition)))
        alerts_raise_or_update(alerts, cause(condition, SOURCE_PPG, NAN), -spo2, SPO2_STEP_PERCENT,
                               "SpO2 %.0f%%, limit %.0f%%", spo2, limit(alarms, which));
}

void evaluate_oxygen(struct alarm_system *alarms)
{
    if (alarms->signals[SOURCE_PPG].state == SIGNAL_NONE)
        return;
    evaluate_limit(alarms, CONDITION_DESATURATION, LIMIT_DESATURATION_PERCENT, LIMIT_DESATURATION_DELAY_S);
    evaluate_limit(alarms, CONDITION_LOW_SPO2, LIMIT_SPO2_LOW_PERCENT, LIMIT_SPO2_DELAY_S);
}
