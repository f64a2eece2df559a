#include "ppg/labeller.h"

#include <math.h>

/* Where a VPB without a pulse is put, as a share of the interval that spans it: a typical coupling interval. */
static const double PULSELESS_VPB_AT = 0.33;

static void set_label(struct pulse *pulse, enum beat_label before, enum verdict verdict)
{
    bool after_premature = before == BEAT_V || before == BEAT_S;
    pulse->label = BEAT_N;
    pulse->type = PULSE_PN;
    if (verdict == VERDICT_UNREADABLE) {
        pulse->label = BEAT_Q;
        pulse->type = PULSE_UNTYPED;
    } else if (verdict == VERDICT_VENTRICULAR) {
        pulse->label = BEAT_V;
        pulse->type = PULSE_PV;
    } else if (verdict == VERDICT_ATRIAL) {
        pulse->label = BEAT_S;
    } else if (!pulse->after_gap && before == BEAT_V) {
        pulse->type = PULSE_PN1;
    } else if (verdict == VERDICT_AFTER_PULSELESS_VPB && !after_premature && !pulse->interpolated) {
        /* Else the long interval is that beat's pause, or damage on the line may have cost a pulse. */
        pulse->type = PULSE_PN0;
    }
}

void labeller_emit(const struct labeller *labeller, struct pulse_buffer *buffer, int64_t i, enum verdict verdict,
                   float sign)
{
    struct pulse *pulse = pulse_to_edit(buffer, i);
    set_label(pulse, i > 0 ? pulse_at(buffer, i - 1)->label : BEAT_Q, verdict);
    if (pulse->ripple)
        return;

    float unit = labeller->channel.unit_per_count != 0 ? labeller->channel.unit_per_count : 1;
    struct beat beat = {
        .t_s = pulse->up.half_s,
        .source = SOURCE_PPG,
        .label = pulse->label,
        .pulse = pulse->type,
        .after_gap = !pulse_ends_interval(buffer, i),
        .quality = pulse->quality,
        .amplitude = pulse->up.rise * fabsf(unit),
        .onset_s = pulse->up.onset_s,
        .apex_s = pulse->up.apex_s,
        .onset_level = (pulse->up.onset_level - sign * labeller->channel.zero_count) * fabsf(unit),
        .inverted = sign * unit < 0,
    };
    if (i > 0 && pulse->type == PULSE_PN0) {
        const struct pulse *before = pulse_at(buffer, i - 1);
        struct beat vpb = beat;
        vpb.t_s = vpb.onset_s = vpb.apex_s = before->up.half_s + PULSELESS_VPB_AT * (beat.t_s - before->up.half_s);
        vpb.label = BEAT_V;
        vpb.pulse = PULSE_NONE;
        vpb.amplitude = 0;
        labeller->sink.beat(labeller->sink.context, &vpb);
        if (pulse->distorted) { /* It shows the pause, but cannot be timed well enough for turbulence. */
            beat.label = pulse->label = BEAT_Q;
            beat.pulse = PULSE_UNTYPED;
        }
    }
    labeller->sink.beat(labeller->sink.context, &beat);
}
