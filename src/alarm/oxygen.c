/* Low saturation, as the oximeter measures it. */
#include "alarm/judges.h"

/* Oximeters step by whole points, so an alert lasts until the reading is above its limit, not merely at it. */
static const double SPO2_HYSTERESIS_PERCENT = 1;
/* Its words follow when the reading falls by this much more. */
static const double SPO2_STEP_PERCENT = 3;

static void judge_limit(struct monitor *monitor, enum condition condition, enum limit which, enum limit delay)
{
    struct board *board = &monitor->board;
    double spo2 = monitor->views[SOURCE_PPG].spo2_percent;
    bool low = spo2 < limit(monitor, which) + (board_is_active(board, condition) ? SPO2_HYSTERESIS_PERCENT : 0);
    if (board_judge(board, condition, presence_of(low, !isnan(spo2)), limit(monitor, delay)) ||
        (low && board_is_active(board, condition)))
        board_tell(board, cause(condition, SOURCE_PPG, NAN), -spo2, SPO2_STEP_PERCENT, "SpO2 %.0f%%, limit %.0f%%",
                   spo2, limit(monitor, which));
}

void judge_oxygen(struct monitor *monitor)
{
    if (monitor->views[SOURCE_PPG].state == SIGNAL_NONE)
        return;
    judge_limit(monitor, CONDITION_DESATURATION, LIMIT_DESATURATION_PERCENT, LIMIT_DESATURATION_DELAY_S);
    judge_limit(monitor, CONDITION_LOW_SPO2, LIMIT_SPO2_LOW_PERCENT, LIMIT_SPO2_DELAY_S);
}
