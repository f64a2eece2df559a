/* What a patient's sensors pick up at one instant, before any device turns it into counts. */
#pragma once

#include "device/status.h"

struct vitals {
    double ecg_mv[SIGNAL_MAX_CHANNELS];
    bool leads_off;
    double pleth; /* 0 to 1 spans the oximeter's range */
    struct device_status oximeter;
};
