#include "ecg/fiducial.h"

#include "dsp/simd.h"

enum { REACH = 14, OFFSET_MEMORY = 128 };
/* Nearer the onset than the middle is, which would make a wide VPB seem less premature. */
static const float ENERGY_SHARE = 0.25F;
/* Keeps beats in order, however odd their shapes. */
static const double LEAST_INTERVAL_S = 0.1;

static double own_time_s(const struct qrs *qrs)
{
    float energy[2 * REACH] = {0};
    for (int lead = 0; lead < MAX_LEADS; lead++) {
        if (!qrs->complex.lead[lead].present)
            continue;
        const float *wave = qrs->complex.lead[lead].wave + COMPLEX_MIDDLE - REACH;
        float level = floats_mean(wave, SIMD_WIDTH);
        for (int i = 0; i < 2 * REACH; i++)
            energy[i] += qrs->seen.weight[lead] * (wave[i] - level) * (wave[i] - level);
    }
    float left = ENERGY_SHARE * 2 * REACH * floats_mean(energy, 2 * REACH);
    int at = 0;
    for (; at < 2 * REACH - 1 && left > energy[at]; at++)
        left -= energy[at];
    float within = left / (energy[at] + RESOLUTION_MV * RESOLUTION_MV) - 0.5F;
    return step_time_s(qrs->centre_step + at - REACH) + within / GRID_HZ;
}

/* One beat's own moment is too coarse for turbulence, so all but VPBs keep their aligned time, moved by the mean
 * offset of the normal beats. That moves too slowly to show in an interval. */
double fiducial_place(struct fiducial *fiducial, const struct qrs *qrs, enum beat_label label)
{
    double t_s = own_time_s(qrs);
    if (label != BEAT_V) {
        if (label == BEAT_N || !fiducial->known) {
            follow(&fiducial->usual_offset_s, (float)(t_s - qrs->t_s), fiducial->known ? 1.0F / OFFSET_MEMORY : 1);
            fiducial->known = true;
        }
        t_s = qrs->t_s + fiducial->usual_offset_s;
    }
    t_s = fmax(t_s, fiducial->last_s > 0 ? fiducial->last_s + LEAST_INTERVAL_S : 0);
    return fiducial->last_s = t_s;
}
