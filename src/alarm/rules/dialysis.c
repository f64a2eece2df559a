/* Advisories for dialysis: blunted turbulence, and VPBs that rise above the treatment's own baseline. */
#include "alarm/rules/rules.h"

#include <stdio.h>

/* A baseline needs this much readable signal, and stops growing then so that a slow rise cannot carry it along. */
enum { BASELINE_LEAST_MINUTES = 10, BASELINE_MOST_MINUTES = 60 };
/* A rise to fewer than two VPBs a minute is too small to call a nurse for. With falling perfusion, one a minute is
 * enough. */
static const double LEAST_RECENT_VPBS = 2 * DIALYSIS_RECENT_MINUTES;
/* VPBs come by chance, so the count must also lie this many Poisson deviations above the baseline's. */
static const double LEAST_DEVIATIONS = 4;
/* Perfusion has fallen when it is below this share of the baseline's; the factor then drops to its square root. */
static const double FALLEN_PERFUSION = 0.6;

static void add(struct stretch *sum, const struct stretch *part)
{
    sum->minutes += part->minutes;
    sum->vpbs += part->vpbs;
    sum->perfusion_sum += part->perfusion_sum;
    sum->perfusion_count += part->perfusion_count;
}

static struct stretch recent_stretch(const struct dialysis *dialysis)
{
    struct stretch sum = {0};
    for (int i = 0; i < DIALYSIS_RECENT_MINUTES; i++)
        add(&sum, &dialysis->recent[i]);
    return sum;
}

static double vpbs_per_minute(const struct stretch *stretch)
{
    return (double)stretch->vpbs / stretch->minutes;
}

static double perfusion_percent(const struct stretch *stretch)
{
    return stretch->perfusion_count ? stretch->perfusion_sum / stretch->perfusion_count : NAN;
}

static bool perfusion_fell(const struct stretch *recent, const struct stretch *baseline)
{
    return perfusion_percent(recent) < FALLEN_PERFUSION * perfusion_percent(baseline);
}

static bool vpbs_rose(const struct alarm_system *alarms)
{
    const struct stretch *baseline = &alarms->dialysis.baseline;
    struct stretch recent = recent_stretch(&alarms->dialysis);
    if (baseline->minutes < BASELINE_LEAST_MINUTES)
        return false;
    bool fell = perfusion_fell(&recent, baseline);
    double factor = limit(alarms, LIMIT_VPB_RISE_FACTOR);
    double expected = vpbs_per_minute(baseline) * recent.minutes;
    return recent.vpbs >= LEAST_RECENT_VPBS * (fell ? 0.5 : 1) &&
           recent.vpbs >= (fell ? sqrt(factor) : factor) * expected &&
           recent.vpbs >= expected + LEAST_DEVIATIONS * sqrt(expected);
}

static void follow_treatment(struct alarm_system *alarms)
{
    struct dialysis *dialysis = &alarms->dialysis;
    float perfusion = alarms->signals[SOURCE_PPG].perfusion_percent;
    if (perfusion > 0) {
        dialysis->current.perfusion_sum += perfusion;
        dialysis->current.perfusion_count++;
    }
    if (alarms->counts.monitored_s - dialysis->counted_s < SECONDS_PER_MINUTE)
        return;
    dialysis->current.minutes = (int)((alarms->counts.monitored_s - dialysis->counted_s) / SECONDS_PER_MINUTE);
    dialysis->current.vpbs = (int)(alarms->counts.vpbs - dialysis->counted_vpbs);
    dialysis->counted_s = alarms->counts.monitored_s;
    dialysis->counted_vpbs = alarms->counts.vpbs;

    struct stretch *oldest = &dialysis->recent[dialysis->minutes++ % DIALYSIS_RECENT_MINUTES];
    if (dialysis->baseline.minutes < BASELINE_MOST_MINUTES && dialysis->rising != PRESENT)
        add(&dialysis->baseline, oldest);
    /* Many minutes at once are the totals from before a restart. */
    if (dialysis->current.minutes > 1) {
        add(&dialysis->baseline, &dialysis->current);
        dialysis->current = (struct stretch){0};
    }
    *oldest = dialysis->current;
    dialysis->current = (struct stretch){0};
    dialysis->rising = vpbs_rose(alarms) ? PRESENT : ABSENT;
}

static void raise_hypotension_risk(struct alarm_system *alarms)
{
    const struct stretch *baseline = &alarms->dialysis.baseline;
    struct stretch recent = recent_stretch(&alarms->dialysis);
    char perfusion[64] = "";
    if (perfusion_fell(&recent, baseline))
        snprintf(perfusion, sizeof perfusion, ", and the perfusion index fell from %.1f to %.1f%%",
                 perfusion_percent(baseline), perfusion_percent(&recent));
    char share[SHARE_WORDS_CAPACITY];
    struct alert_cause worded =
        vpb_cause(alarms, CONDITION_HYPOTENSION_RISK, alarms_now_s(alarms) - 60.0 * recent.minutes, share);
    alerts_raise(&alarms->alerts, worded,
                 "%s rose from %.1f to %.1f a minute in this treatment%s%s. This can precede a fall in blood pressure. "
                 "The advisory is not validated",
                 share[0] ? "Probable VPBs" : "VPBs", vpbs_per_minute(baseline), vpbs_per_minute(&recent), perfusion,
                 share);
}

void evaluate_dialysis(struct alarm_system *alarms)
{
    struct alert_manager *alerts = &alarms->alerts;
    follow_treatment(alarms);
    if (limit(alarms, LIMIT_DIALYSIS_ADVISORIES) == 0) {
        alerts_clear(alerts, CONDITION_HYPOTENSION_RISK);
        alerts_clear(alerts, CONDITION_BLUNTED_TURBULENCE);
        return;
    }
    bool readable = alarms->signals[alarms->lead].state == SIGNAL_GOOD;
    if (alerts_debounce(alerts, CONDITION_HYPOTENSION_RISK, readable ? alarms->dialysis.rising : UNKNOWN, 0))
        raise_hypotension_risk(alarms);

    enum source source = alarms->turbulence[SOURCE_ECG].blunted == UNKNOWN ? SOURCE_PPG : SOURCE_ECG;
    const struct turbulence_verdict *turbulence = &alarms->turbulence[source];
    if (alerts_debounce(alerts, CONDITION_BLUNTED_TURBULENCE, presence_of(turbulence->blunted == PRESENT, readable), 0))
        alerts_raise(
            alerts, cause(CONDITION_BLUNTED_TURBULENCE, source, NAN),
            "The heart rate hardly responded to %d VPBs (onset %+.1f%%, slope %.1f ms/beat). Such patients may "
            "be prone to low blood pressure in dialysis",
            turbulence->tachograms, turbulence->onset_percent, turbulence->slope_ms_per_beat);
}
