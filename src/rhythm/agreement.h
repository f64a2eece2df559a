/* Heart rate turbulence against pulse rate turbulence, on the VPBs that both sources accepted. */
#pragma once

#include "rhythm/turbulence.h"

struct agreement_report {
    struct turbulence_sums paired[SOURCE_COUNT];
    struct moments onset_difference; /* PPG minus ECG, VPB by VPB */
    struct moments slope_difference;
    struct moments transit_ms[TACHOGRAM_LENGTH];
};

struct agreement {
    struct agreement_report report;
    struct tachogram latest[SOURCE_COUNT];
    bool unpaired[SOURCE_COUNT];
};

/* True if the other source has accepted the same VPB. */
bool agreement_add(struct agreement *agreement, const struct tachogram *tachogram);
