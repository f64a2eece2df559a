#include "ppg/ectopy.h"

#include "ppg/numbers.h"

enum verdict ectopy_judge(const struct train *train, int64_t i)
{
    float intervals[TRAIN_PULSES];
    int count = 0, steady = 0;
    for (int64_t j = i - 8; j < train->graded; j++) {
        if (train_interval_s(train, j) > 0)
            intervals[count++] = train_interval_s(train, j);
    }
    float usual = quantile(intervals, count, 0.5f);
    for (int j = 0; j < count; j++)
        steady += fabsf(intervals[j] - usual) < 0.08f * usual;
    float in = train_interval_s(train, i), out = train_interval_s(train, i + 1);
    if (count < 4 || 2 * steady < count || in == 0)
        return VERDICT_NORMAL;
    if (in > 1.8f * usual && in < 2.2f * usual)
        return VERDICT_AFTER_PULSELESS_VPB;
    if (in < 0.88f * usual && out > 1.05f * usual)
        return in + out > 1.9f * usual ? VERDICT_VENTRICULAR : VERDICT_ATRIAL;
    return VERDICT_NORMAL;
}
