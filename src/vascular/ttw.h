/* Hernandez Caceres's TTW: on the pulse's first derivative, from the first minimum to the next maximum. */
#pragma once

/* The averaged pulse: from 0.2 s before its half-amplitude point, at 100 Hz. */
enum { PULSE_SHAPE_RATE_HZ = 100, PULSE_SHAPE_LEAD = 20, PULSE_SHAPE_SAMPLES = 96 };

/* A stiff artery's reflected wave makes no maximum, only an inflection. */
enum ttw_end { TTW_NONE, TTW_MAXIMUM, TTW_INFLECTION };
const char *ttw_end_name(enum ttw_end end); /* NULL for TTW_NONE */

struct ttw {
    double ms; /* NAN for TTW_NONE */
    enum ttw_end end;
    int pulses;
};

/* `next_onset_s` is where the next pulse starts, counted from the half-amplitude point. */
struct ttw ttw_of(const float shape[PULSE_SHAPE_SAMPLES], double next_onset_s);
