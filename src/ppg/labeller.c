#include "ppg/labeller.h"

#include <math.h>

/* Where a beat without a pulse is put, as a share of the interval: a typical coupling interval. */
static const float PULSELESS_AT = 0.33f;

struct pulse_labels labels_from_type(const struct pulse_buffer *buffer, int64_t i, enum pulse_type type)
{
    static const struct beat_estimate NORMAL = {.label = BEAT_N}, VENTRICULAR = {BEAT_V, 1, 1, false};
    /* After a VPB's pulse, a long interval is that beat's pause. */
    bool hidden = type == PULSE_PN0 && pulse_may_hide_beat(buffer, i) && pulse_at(buffer, i - 1)->label != BEAT_V;
    return (struct pulse_labels){
        .places =
            {[PLACE_HIDDEN] = hidden ? VENTRICULAR : NORMAL, [PLACE_OWN] = type == PULSE_PV ? VENTRICULAR : NORMAL},
    };
}

static enum pulse_type type_of(const struct pulse *pulse, enum beat_label hidden, bool after_vpb)
{
    if (pulse->label != BEAT_N)
        return pulse->label == BEAT_Q ? PULSE_UNTYPED : pulse->label == BEAT_V ? PULSE_PV : PULSE_PN;
    return hidden == BEAT_V ? PULSE_PN0 : hidden == BEAT_N && after_vpb ? PULSE_PN1 : PULSE_PN;
}

void labeller_emit(const struct labeller *labeller, struct pulse_buffer *buffer, int64_t i,
                   const struct pulse_labels *labels, float sign)
{
    struct pulse *pulse = pulse_to_edit(buffer, i);
    const struct beat_estimate *hidden = &labels->places[PLACE_HIDDEN], *own = &labels->places[PLACE_OWN];
    /* A premature beat's pulse is often misshapen, so its label stands although its quality is low. */
    bool unreadable = pulse->ripple || (own->label == BEAT_N && !pulse_is_readable(pulse));
    pulse->label = unreadable ? BEAT_Q : own->label;
    pulse->type =
        type_of(pulse, hidden->label, pulse_ends_interval(buffer, i) && pulse_at(buffer, i - 1)->label == BEAT_V);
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
        .premature_probability = own->premature,
        .ventricular_probability = own->ventricular,
        .kind_in_doubt = labels->kind_in_doubt,
        .unsure_vpb = own->unsure_vpb,
    };
    if (hidden->label != BEAT_N) {
        struct beat pulseless = beat;
        pulseless.t_s = pulseless.onset_s = pulseless.apex_s =
            pulse_at(buffer, i - 1)->up.half_s + PULSELESS_AT * pulse_interval_s(buffer, i);
        pulseless.label = hidden->label;
        pulseless.pulse = PULSE_NONE;
        pulseless.amplitude = 0;
        pulseless.premature_probability = hidden->premature;
        pulseless.ventricular_probability = hidden->ventricular;
        pulseless.unsure_vpb = hidden->unsure_vpb;
        labeller->sink.beat(labeller->sink.context, &pulseless);
    }
    labeller->sink.beat(labeller->sink.context, &beat);
}
