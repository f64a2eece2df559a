/* Extremely slow beats, found beat by beat: an average would take too long at such rates. */
#pragma once

#include "alarm/signal_status.h"

struct bradycardia {
    double from_s, to_s;
    float rate_bpm;    /* NAN if there is none */
    float earlier_bpm; /* for a fall that stopped just short of the limit; else NAN */
};

/* The earliest that ended in the last few seconds. */
struct bradycardia bradycardia_find(const struct signal_status *signal, double limit_bpm, double now_s);
