/* The latest pulses, numbered from the last long gap. */
#pragma once

#include "base/beat.h"
#include "ppg/clusters.h"
#include "ppg/numbers.h"
#include "ppg/upstroke.h"

enum { BUFFER_PULSES = 48, SHAPE_POINTS = 16, DECAY_POINTS = 14 };

/* Where a premature beat may lie: without a pulse in the interval before a pulse, or at the pulse. */
enum beat_place { PLACE_HIDDEN, PLACE_OWN, PLACES };

/* What the wave does from the pulse before to this one, in counts. */
struct preceding_wave {
    float roughness, jump; /* the mean and the largest */
    float clipped_share, flat_share;
    float travel;         /* all its ups and downs */
    float skew;           /* of its slopes */
    float rejected_slope; /* the steepest upstroke that was not taken for a pulse */
    float rejected_certainty;
    float rejected_at;         /* as a share of the way */
    float late_slope;          /* the highest slope once the dicrotic wave is over, where a weak beat would show */
    float bend;                /* the sharpest upward bend in that part */
    float bend_s;              /* and how long after the pulse before it came */
    float foot_slope;          /* the fall that the upstroke had to overcome */
    float decay[DECAY_POINTS]; /* slopes at even steps after the pulse before, as shares of its upstroke's */
    int decay_points;          /* so many of them precede this pulse */
};

struct pulse {
    struct upstroke up;
    struct preceding_wave preceding;
    float shape[SHAPE_POINTS]; /* slopes around the upstroke, scaled to unit length */
    float certainty;           /* that this upstroke is a pulse, 0 to 1 */
    float likeness;            /* of its shape to its neighbours', -1 to 1 */
    float quality;
    float interval_s;   /* since the pulse before, once it is graded; 0 after a gap */
    float irregularity; /* of its interval; see usual_pulse.h */
    bool after_gap;     /* samples were lost since the pulse before */
    bool interpolated;  /* only a few, and the interval stands */
    bool distorted;     /* by clipping, a gain step or a hole in its upstroke */
    bool ripple;        /* no pulse after all */
    enum beat_label label;
    enum pulse_type type;
    struct {
        struct beat_measures measures;
        bool looks_premature;
    } places[PLACES];
};

struct pulse_buffer {
    int64_t count;
    int64_t graded;   /* so many have their quality */
    int64_t labelled; /* and so many have gone out */
    struct pulse pulses[BUFFER_PULSES];
};

/* One slot is kept spare, since a pulse that is withdrawn has overwritten it. */
static inline int64_t oldest_pulse(const struct pulse_buffer *buffer)
{
    return buffer->count >= BUFFER_PULSES ? buffer->count - BUFFER_PULSES + 1 : 0;
}

static inline const struct pulse *pulse_at(const struct pulse_buffer *buffer, int64_t i)
{
    return &buffer->pulses[(uint64_t)i % BUFFER_PULSES];
}

static inline struct pulse *pulse_to_edit(struct pulse_buffer *buffer, int64_t i)
{
    return &buffer->pulses[(uint64_t)i % BUFFER_PULSES];
}

/* The interval that ends at pulse `i`, or 0 if it is not known. */
static inline float pulse_interval_s(const struct pulse_buffer *buffer, int64_t i)
{
    return i > oldest_pulse(buffer) && i < buffer->graded ? pulse_at(buffer, i)->interval_s : 0;
}

/* Below this quality a pulse is unreadable. */
static const float PULSE_READABLE_QUALITY = 0.5f;

static inline bool pulse_is_readable(const struct pulse *pulse)
{
    return pulse->quality >= PULSE_READABLE_QUALITY;
}

/* Whether pulse `i` follows a beat that went out as readable, with no sample lost since. */
static inline bool pulse_ends_interval(const struct pulse_buffer *buffer, int64_t i)
{
    return i > 0 && !pulse_at(buffer, i)->after_gap && pulse_at(buffer, i - 1)->label != BEAT_Q;
}

/* Damage on the line may have cost a pulse, so an interval that lost any sample is never taken to hide a beat. */
static inline bool pulse_may_hide_beat(const struct pulse_buffer *buffer, int64_t i)
{
    return pulse_interval_s(buffer, i) > 0 && !pulse_at(buffer, i)->interpolated;
}

/* How long the upstroke would take at its steepest. */
static inline float pulse_width_s(const struct pulse *pulse)
{
    return smaller(pulse->up.rise / pulse->up.slope / WAVE_HZ, 0.5f);
}

/* The height that a pulse would have on a level wave. On the last one's fall it rises less. */
static inline float pulse_lift(const struct pulse *pulse)
{
    return pulse->up.rise - pulse->preceding.foot_slope * pulse->up.rise / pulse->up.slope;
}

/* Spreads out the likenesses near 1, where clean pulses differ from fair ones. */
static inline float unlikeness(float likeness)
{
    return sqrtf(sqrtf(larger(1 - likeness, 0)));
}

/* What a method makes of one pulse. BEAT_N in the hidden place means that no beat lies there. */
struct pulse_labels {
    struct beat_estimate {
        enum beat_label label;
        float premature, ventricular; /* probabilities */
        bool unsure_vpb;
    } places[PLACES];
    bool kind_in_doubt;
};
