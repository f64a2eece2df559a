/* The latest pulses, numbered from the last long gap. */
#pragma once

#include "base/beat.h"
#include "ppg/upstroke.h"

enum { BUFFER_PULSES = 48, SHAPE_POINTS = 16 };

/* What the wave does from the pulse before to this one, in counts. */
struct preceding_wave {
    float roughness, jump; /* the mean and the largest */
    float clipped_share, flat_share;
    float travel;         /* all its ups and downs */
    float skew;           /* of its slopes */
    float rejected_slope; /* the steepest upstroke that was not taken for a pulse */
    float rejected_certainty;
    float rejected_at; /* as a share of the way */
    float late_slope;  /* the highest slope once the dicrotic wave is over, where a weak beat would show */
    float bend;        /* the sharpest upward bend in that segment */
    float bend_s;      /* and how long after the pulse before it came */
    float foot_slope;  /* the fall that the upstroke had to overcome */
};

struct pulse {
    struct upstroke up;
    struct preceding_wave preceding;
    float shape[SHAPE_POINTS]; /* slopes around the upstroke, scaled to unit length */
    float certainty;           /* that this upstroke is a pulse, 0 to 1 */
    float likeness;            /* of its shape to its neighbours', -1 to 1 */
    float quality;
    bool after_gap;    /* samples were lost since the pulse before */
    bool interpolated; /* only a few, and the interval stands */
    bool distorted;    /* by clipping, a gain step or a hole in its upstroke */
    bool ripple;       /* no pulse after all */
    enum beat_label label;
    enum pulse_type type;
};

struct pulse_buffer {
    int64_t count;
    int64_t graded;   /* so many have their quality */
    int64_t labelled; /* and so many have gone out */
    struct pulse pulses[BUFFER_PULSES];
};

/* One slot is kept spare, since a pulse that is taken back has overwritten it. */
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
    if (i <= oldest_pulse(buffer) || i >= buffer->graded || pulse_at(buffer, i)->after_gap)
        return 0;
    return pulse_at(buffer, i)->up.half_s - pulse_at(buffer, i - 1)->up.half_s;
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

/* What a method makes of one pulse. */
enum verdict {
    VERDICT_UNREADABLE,
    VERDICT_NORMAL,
    VERDICT_VENTRICULAR,
    VERDICT_ATRIAL,
    VERDICT_AFTER_PULSELESS_VPB,
};
