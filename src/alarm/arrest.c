/* Asystole and ventricular fibrillation. Only the ECG claims them, and only a present, good pulse refutes them. */
#include "alarm/judges.h"

#include "alarm/witness.h"

/* A pulse that has not stopped is present while its last good beat is this recent. That bridges ectopic beats and a
 * brief movement of the hand, within the 10 s that an alarm may take. */
static const double PULSE_PRESENT_S = 9;
/* A pulse that went in noise has stopped once nothing like one was seen for this long. */
static const double PULSE_GONE_S = 7;
/* The analyser needs about this much fibrillation to say so. */
static const double FIBRILLATION_FOUND_AFTER_S = 3.5;
/* Lost samples may have held a beat, so each lost second asks for this many of flat line. */
static const double LOSS_WEIGHT = 3;

static bool pulse_is_present(const struct monitor *monitor, double after_s)
{
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    double pulse_s = ppg->wave.last_good_beat_s;
    return (ppg->state == SIGNAL_GOOD || ppg->state == SIGNAL_POOR) && pulse_s > after_s &&
           monitor_now_s(monitor) - pulse_s < PULSE_PRESENT_S;
}

/* An oximeter that has only just started needs a few pulses before it can prove one. */
static bool pulse_is_awaited(const struct monitor *monitor, double onset_s)
{
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    return ppg->has_wave && ppg->state == SIGNAL_GOOD && ppg->wave.last_good_beat_s < ppg->present_s &&
           monitor_may_wait(monitor, fmin(onset_s, ppg->present_s));
}

static enum presence arrest_presence(const struct monitor *monitor, bool shown, double onset_s, bool ruled_out)
{
    if (!shown)
        return ruled_out || pulse_is_present(monitor, -INFINITY) ? ABSENT : UNKNOWN;
    if (pulse_is_present(monitor, onset_s + PULSE_LAG_S))
        return ABSENT;
    return pulse_is_awaited(monitor, onset_s) ? UNKNOWN : PRESENT;
}

/* Noise could hide beats, but not when the pulse has stopped as well. */
static bool silence_counts(const struct monitor *monitor)
{
    enum signal_state ecg = monitor->views[SOURCE_ECG].state;
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    bool long_gone = isfinite(monitor->last_pulse_s) && monitor_now_s(monitor) - ppg->wave.last_beat_s >= PULSE_GONE_S;
    return ecg == SIGNAL_FLAT || ecg == SIGNAL_GOOD ||
           (ecg == SIGNAL_POOR && ppg->state == SIGNAL_FLAT && (monitor->pulse_stopped || long_gone));
}

void judge_arrest(struct monitor *monitor)
{
    const struct view *ecg = &monitor->views[SOURCE_ECG];
    struct board *board = &monitor->board;
    double silent_since_s = ecg->wave.last_beat_s > ecg->present_s ? ecg->wave.last_beat_s : ecg->present_s;
    double silent_s = ecg->wave.searched_s - silent_since_s;
    bool silent = silent_s - LOSS_WEIGHT * view_lost_in_silence_s(ecg) >= limit(monitor, LIMIT_ASYSTOLE_S) &&
                  silence_counts(monitor);
    bool fibrillating = ecg->state == SIGNAL_FIBRILLATION;
    bool beating = ecg->state == SIGNAL_GOOD && ecg->wave.last_beat_s > ecg->present_s;

    enum presence asystole = arrest_presence(monitor, silent, silent_since_s, beating || fibrillating);
    if (board_judge(board, CONDITION_ASYSTOLE, asystole, 0))
        board_raise(board, cause(CONDITION_ASYSTOLE, SOURCE_ECG, silent_since_s), "No heartbeat on the ECG for %.0f s",
                    silent_s);
    double onset_s = ecg->since_s - FIBRILLATION_FOUND_AFTER_S;
    if (board_judge(board, CONDITION_VF, arrest_presence(monitor, fibrillating, onset_s, beating || silent), 0))
        board_raise(board, cause(CONDITION_VF, SOURCE_ECG, fmax(onset_s, ecg->present_s)),
                    "The ECG shows fibrillation or flutter waves and no normal beats");
}
