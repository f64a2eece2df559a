/* Brings what an ECG taught a patient's oximeter earlier to the bed that now has that patient. */
#pragma once

#include "ward/ward.h"

/* Starts the look-ups that beds are waiting for, and repeats those that failed. */
void kept_teaching_fetch(struct ward *ward);
