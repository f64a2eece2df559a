/* Rates beyond their limits, and pauses. */
#include "alarm/judges.h"

/* An alert lasts until the rate is this far back inside its limit. */
static const double RATE_HYSTERESIS_BPM = 3;

static void judge_limit(struct monitor *monitor, enum condition condition, enum limit which, int side, double delay_s)
{
    struct board *board = &monitor->board;
    double rate_bpm = monitor->views[monitor->lead].rate_bpm;
    double beyond_bpm = side * (rate_bpm - limit(monitor, which));
    bool beyond = beyond_bpm > (board_is_active(board, condition) ? -RATE_HYSTERESIS_BPM : 0.5);
    if (board_judge(board, condition, presence_of(beyond, !isnan(rate_bpm)), delay_s))
        board_raise(board, cause(condition, monitor->lead, NAN), "%s rate %.0f/min, limit %.0f",
                    monitor->lead == SOURCE_ECG ? "Heart" : "Pulse", rate_bpm, limit(monitor, which));
}

static void judge_pause(struct monitor *monitor)
{
    const struct view *lead = &monitor->views[monitor->lead];
    const struct seen_beat *end = NULL;
    for (int age = 0; age < view_new_beats(lead); age++)
        if (view_beat(lead, age)->interval_s >= limit(monitor, LIMIT_PAUSE_S))
            end = view_beat(lead, age);
    if (board_judge(&monitor->board, CONDITION_PAUSE, presence_of(end, lead->state == SIGNAL_GOOD), 0) && end)
        board_raise(&monitor->board, cause(CONDITION_PAUSE, monitor->lead, end->t_s - end->interval_s),
                    "No %s for %.1f s, limit %.1f", monitor->lead == SOURCE_ECG ? "heartbeat" : "pulse",
                    end->interval_s, limit(monitor, LIMIT_PAUSE_S));
}

void judge_rate(struct monitor *monitor)
{
    judge_limit(monitor, CONDITION_EXTREME_BRADY, LIMIT_EXTREME_BRADY_BPM, -1, 0);
    judge_limit(monitor, CONDITION_EXTREME_TACHY, LIMIT_EXTREME_TACHY_BPM, 1, 1);
    judge_limit(monitor, CONDITION_BRADY, LIMIT_BRADY_BPM, -1, limit(monitor, LIMIT_RATE_DELAY_S));
    judge_limit(monitor, CONDITION_TACHY, LIMIT_TACHY_BPM, 1, limit(monitor, LIMIT_RATE_DELAY_S));
    judge_pause(monitor);
}
