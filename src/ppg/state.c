#include "ppg/state.h"

#include "ppg/numbers.h"

/* Proof of a heart beat may silence an alarm, so it takes more than a readable pulse: a better one, third in a row. */
static const float PROOF_QUALITY = 0.8f;
static const unsigned PROOF_RUN = 0x7;
/* An unreadable pulse this small beside the patient's own is what is left when the pulse has gone. */
static const float RIPPLE_SHARE = 0.15f;
/* Longer than an interval at 25 a minute (2.4 s) plus the time it takes to see an upstroke. */
static const double PULSELESS_S = 3.2;
/* Running means follow about the last eight pulses. */
static const float FOLLOW = 0.125f;

void state_init(struct state *state, double now_s)
{
    *state = (struct state){
        .status = {.state = PPG_OFF, .since_s = now_s, .last_pulse_s = -INFINITY, .last_good_pulse_s = -INFINITY},
    };
}

void state_start_stretch(struct state *state, double now_s)
{
    state->silent_since_s = now_s;
    state->readable = 0x1;
}

static bool is_ripple(const struct state *state, float rise)
{
    return rise <= RIPPLE_SHARE * state->usual_rise;
}

bool state_add_pulse(struct state *state, const struct pulse *pulse)
{
    struct ppg_status *status = &state->status;
    bool readable = pulse_is_readable(pulse);
    unsigned before = state->readable;
    state->readable = before << 1 | readable;
    bool proof = pulse->quality >= PROOF_QUALITY && (state->readable & PROOF_RUN) == PROOF_RUN;
    if (proof) {
        status->last_good_pulse_s = pulse->up.half_s;
        state->usual_rise += (state->usual_rise > 0 ? FOLLOW : 1) * (pulse->up.rise - state->usual_rise);
    } else if (!readable && is_ripple(state, pulse->up.rise)) {
        return false;
    }
    status->last_pulse_s = state->silent_since_s = pulse->up.half_s;
    status->quality += (status->quality > 0 ? 2 * FOLLOW : 1) * (pulse->quality - status->quality);
    /* Two unreadable pulses in three make noise, and three readable ones end it. */
    if (!readable && (before & 0x3) != 0x3)
        state->noisy = true;
    else if ((state->readable & PROOF_RUN) == PROOF_RUN)
        state->noisy = false;
    return true;
}

void state_update(struct state *state, double now_s, bool has_samples, float waiting_rise)
{
    struct ppg_status *status = &state->status;
    enum ppg_state now = state->noisy ? PPG_NOISY : PPG_READABLE;
    if (!has_samples)
        now = PPG_OFF;
    else if (now_s - state->silent_since_s > PULSELESS_S &&
             (status->state == PPG_PULSELESS || is_ripple(state, waiting_rise)))
        now = PPG_PULSELESS;
    if (now == PPG_OFF || now == PPG_PULSELESS)
        status->quality = 0;
    if (now != status->state)
        status->since_s = now_s;
    status->state = now;
    status->t_s = now_s;
}
