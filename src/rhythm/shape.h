/* T-sigma: how much more the heart rate after the VPBs is shaped like turbulence than like plain sinus rhythm. */
#pragma once

#include "rhythm/tachogram.h"

/* Ten seconds at 2 Hz from the beat that ends the pause, reduced to three Karhunen-Loeve coefficients. */
enum { SHAPE_SAMPLES = 21, SHAPE_RATE_HZ = 2, SHAPE_COEFFICIENTS = 3 };

/* Adds the tachogram's relative change of heart rate to `sum`. */
void shape_add(double sum[SHAPE_SAMPLES], const struct tachogram *tachogram);
double shape_index(const double sum[SHAPE_SAMPLES], int count);
