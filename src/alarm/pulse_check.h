/* Checks what the ECG shows against the pulse. Only clean pulses count. */
#pragma once

#include "alarm/signal_status.h"

/* Monitors delay the pleth by up to this, so a pulse this soon after a beat may be that beat's own. */
#define PULSE_LAG_S 1.5

/* A steady pulse within this share of a rhythm's rate may be that rhythm's own. */
#define PULSE_SAME_RATE_SHARE 0.12

/* The mean interval of the pulses if they went on evenly, in time and size, all through the span; else NAN. */
float pulse_check_steady_interval_s(const struct signal_status *ppg, double from_s, double to_s);
/* The rate of the clean pulses in the span, if they fill most of it; else NAN. */
float pulse_check_rate_bpm(const struct signal_status *ppg, double from_s, double to_s);
/* A pulse came between two beats that neither can have made. */
bool pulse_check_saw_pulse(const struct signal_status *ppg, double from_s, double to_s);
/* The ECG shows a monomorphic tachycardia, but a steady pulse goes on at a rate that it cannot have made. */
bool pulse_check_contradicts_tachycardia(const struct signal_status *ppg, const struct signal_status *ecg,
                                         double now_s);
/* It is worth waiting for the pulses up to this time: they are being read, and not all labelled yet. */
bool pulse_check_is_due(const struct signal_status *ppg, double t_s);
