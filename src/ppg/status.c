#include "ppg/status.h"

#include "ppg/numbers.h"

/* Proof of a heart beat may silence an alarm, so it takes more than a readable pulse: the qualities of the last three,
 * multiplied, must reach this. */
static const float PROOF_QUALITY = 0.65f;
static const unsigned THREE_IN_A_ROW = 0x7;
/* What is left when the pulse has gone: an upstroke this slow beside the patient's own, or one that hardly stands out
 * of the converter's noise. */
static const float RIPPLE_SHARE = 0.2f;
static const float RIPPLE_ROUGHNESSES = 4;
/* Longer than an interval at 25 a minute (2.4 s) plus the time it takes to see an upstroke. */
static const double PULSELESS_S = 3.2;
/* A pulse's own dicrotic wave is over by then. */
static const double PULSE_S = 0.8;
/* Running means follow about this many pulses. */
static const float SLOPE_PULSES = 8;
static const float QUALITY_PULSES = 4;

void status_init(struct status_tracker *tracker, double now_s)
{
    *tracker = (struct status_tracker){
        .status = {.state = PPG_OFF, .since_s = now_s, .last_pulse_s = -INFINITY, .last_good_pulse_s = -INFINITY},
        .ripple_s = -INFINITY,
    };
}

void status_restart(struct status_tracker *tracker, double now_s)
{
    tracker->silent_since_s = now_s;
    tracker->readable = 0;
    tracker->last_quality[0] = 0;
}

void status_forget(struct status_tracker *tracker, double now_s)
{
    bool was_on = tracker->status.state != PPG_OFF;
    status_init(tracker, now_s);
    status_restart(tracker, now_s);
    if (was_on)
        tracker->status.state = PPG_READABLE;
}

static bool is_rippling(const struct status_tracker *tracker)
{
    return tracker->ripple_s > tracker->silent_since_s;
}

static bool is_ripple(const struct status_tracker *tracker, const struct pulse *pulse)
{
    bool faint = pulse->up.slope < RIPPLE_SHARE * tracker->usual_slope;
    /* Amid ripples, one that looks like a pulse by chance does not bring the pulse back; a run of them does. */
    bool doubtful =
        !pulse_is_readable(pulse) || (is_rippling(tracker) && (tracker->readable & THREE_IN_A_ROW) != THREE_IN_A_ROW);
    return doubtful && (faint || pulse->up.rise < RIPPLE_ROUGHNESSES * pulse->preceding.roughness);
}

bool status_add_pulse(struct status_tracker *tracker, const struct pulse *pulse)
{
    struct ppg_status *status = &tracker->status;
    bool readable = pulse_is_readable(pulse), after_two_readable = (tracker->readable & 0x3) == 0x3;
    tracker->readable = tracker->readable << 1 | readable;
    bool proven = pulse->quality * tracker->last_quality[0] * tracker->last_quality[1] >= PROOF_QUALITY;
    tracker->last_quality[1] = tracker->last_quality[0];
    tracker->last_quality[0] = pulse->quality;
    if (is_ripple(tracker, pulse)) {
        tracker->ripple_s = pulse->up.half_s;
        return false;
    }
    /* Pulses are found again when the wave is turned over, and time must not run back. */
    status->last_pulse_s = fmax(status->last_pulse_s, pulse->up.half_s);
    tracker->silent_since_s = fmax(tracker->silent_since_s, pulse->up.half_s);
    if (proven) {
        status->last_good_pulse_s = fmax(status->last_good_pulse_s, pulse->up.half_s);
        tracker->usual_slope +=
            (pulse->up.slope - tracker->usual_slope) / (tracker->usual_slope > 0 ? SLOPE_PULSES : 1);
    }
    status->quality += (pulse->quality - status->quality) / (status->quality > 0 ? QUALITY_PULSES : 1);
    /* Two unreadable pulses in three make noise, and three readable ones end it. */
    if (readable == after_two_readable)
        tracker->noisy = !readable;
    return true;
}

/* No pulse for a while. If the wave moves all the same, that is noise, which may hide one. */
static enum ppg_state silence(const struct status_tracker *tracker, double now_s, const struct finder *finder,
                              bool ungraded)
{
    if (tracker->status.state == PPG_PULSELESS)
        return PPG_PULSELESS;
    if (tracker->usual_slope == 0 && !ungraded)
        return PPG_PULSELESS;
    float steepest = finder_steepest_since(finder, fmax(now_s - PULSELESS_S, tracker->silent_since_s + PULSE_S));
    if (steepest <= RIPPLE_SHARE * tracker->usual_slope)
        return PPG_PULSELESS;
    bool may_be_pulse = ungraded || finder_steepest_since(finder, now_s - 2 * PULSE_S) == steepest;
    return may_be_pulse && tracker->status.state == PPG_READABLE && now_s - tracker->silent_since_s < 2 * PULSELESS_S
               ? PPG_READABLE
               : PPG_NOISY;
}

void status_update(struct status_tracker *tracker, double now_s, const struct finder *finder, bool ungraded)
{
    struct ppg_status *status = &tracker->status;
    enum ppg_state now = tracker->noisy ? PPG_NOISY : PPG_READABLE;
    if (!finder)
        now = PPG_OFF;
    else if (now_s - tracker->silent_since_s > PULSELESS_S)
        now = silence(tracker, now_s, finder, ungraded);
    if (now == PPG_OFF || now == PPG_PULSELESS)
        status->quality = 0;
    if (now != status->state)
        status->since_s = now_s;
    status->state = now;
    status->t_s = now_s;
}
