/* One heart beat as one source saw it. */
#pragma once

#include "base/signal.h"

enum beat_label { BEAT_N = 'N', BEAT_V = 'V', BEAT_S = 'S', BEAT_Q = 'Q' };

/* Gil's pulse types. */
enum pulse_type {
    PULSE_UNTYPED, /* an ECG beat, or a pulse that cannot be read */
    PULSE_PN,      /* normal */
    PULSE_PV,      /* the pulse of a VPB */
    PULSE_PN0,     /* the first normal pulse after a VPB that made none */
    PULSE_PN1,     /* the first normal pulse after a PV */
    PULSE_NONE,    /* a premature beat that made no pulse: its time is an estimate and enters no interval */
};

/* Analysers give times in stream seconds: frames since their first one, over the nominal rate. */
struct beat {
    double t_s; /* the QRS fiducial point, or the pulse's half-amplitude point */
    enum source source;
    enum beat_label label;
    enum pulse_type pulse;
    bool after_gap;  /* beats may be missing before this one, so no interval ends here */
    bool paced;      /* a Q beat that is paced, not unreadable */
    float quality;   /* 0 unreadable to 1 clean */
    float amplitude; /* QRS peak to peak, or pulse onset to apex, in the signal's unit */
    float width_ms;  /* ECG only */
    /* ECG only: how the stretch before the QRS correlates with the last such; near 1 with P waves, 0 if not measured */
    float p_likeness;
    /* PPG only: the chances that an ECG would show a premature beat of either kind here, and a ventricular one */
    float premature_probability;
    float ventricular_probability;
    bool kind_in_doubt; /* this patient's latest premature beats could be ventricular or atrial */
    bool unsure_vpb;    /* likely enough to be counted, but not to make a tachogram */
    /* PPG only, with the signal turned so that pulses point up: */
    double onset_s;
    double apex_s;
    float onset_level; /* of the signal with its baseline left in */
    bool inverted;     /* the signal had to be turned */
};
