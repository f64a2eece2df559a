#include "rhythm/indices.h"

void indices_age_inputs(const struct indices *indices, double inputs[AGE_INDEX_COUNT])
{
    inputs[AGE_TTW] = indices->ttw.ms;
    inputs[AGE_REC] = indices->recurrence.rec_percent;
    inputs[AGE_DET] = indices->recurrence.det_percent;
    inputs[AGE_LMAX] = indices->recurrence.lmax;
    inputs[AGE_ENTROPY] = indices->recurrence.entropy;
}
