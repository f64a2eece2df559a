/* Asystole and ventricular fibrillation. Only the ECG claims them, and only a good pulse refutes them. */
#include "alarm/judges.h"

/* Monitors delay the pleth by up to this, so a pulse this soon after the onset may stem from the last beat before. */
static const double PULSE_LAG_S = 1.5;
/* A pulse is present while good ones come at least this often. */
static const double PULSE_PRESENT_S = 3;

static bool pulse_refutes(const struct monitor *monitor, double onset_s)
{
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    double pulse_s = ppg->wave.last_good_beat_s;
    return ppg->state == SIGNAL_GOOD && pulse_s > onset_s + PULSE_LAG_S &&
           monitor_now_s(monitor) - pulse_s < PULSE_PRESENT_S;
}

void judge_arrest(struct monitor *monitor)
{
    const struct view *ecg = &monitor->views[SOURCE_ECG];
    struct board *board = &monitor->board;
    double silent_since_s = fmax(ecg->wave.last_beat_s, ecg->present_s);
    double silent_s = ecg->wave.searched_s - silent_since_s;
    bool silent =
        (ecg->state == SIGNAL_FLAT || ecg->state == SIGNAL_GOOD) && silent_s >= limit(monitor, LIMIT_ASYSTOLE_S);
    bool fibrillating = ecg->state == SIGNAL_FIBRILLATION;
    bool refuted = pulse_refutes(monitor, fibrillating ? ecg->since_s : silent_since_s);
    bool knowable = ecg->state == SIGNAL_GOOD || (refuted && view_is_connected(ecg));

    if (board_judge(board, CONDITION_ASYSTOLE, presence_of(silent && !refuted, knowable || fibrillating), 0))
        board_raise(board, cause(CONDITION_ASYSTOLE, SOURCE_ECG, silent_since_s), "No heartbeat on the ECG for %.0f s",
                    silent_s);
    if (board_judge(board, CONDITION_VF, presence_of(fibrillating && !refuted, knowable || silent), 0))
        board_raise(board, cause(CONDITION_VF, SOURCE_ECG, ecg->since_s),
                    "The ECG shows fibrillation or flutter waves and no normal beats");
}
