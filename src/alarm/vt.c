/* Ventricular tachycardia, and the runs that are too short or too slow for it. Only the ECG claims them. */
#include "alarm/judges.h"

enum { RUN_LEAST_BEATS = 3 };

static int run_length(const struct view *ecg, int age)
{
    int length = 0;
    while (age + length < view_beats(ecg) && view_beat(ecg, age + length)->label == BEAT_V)
        if (view_beat(ecg, age + length++)->after_gap)
            break;
    return length;
}

void judge_vt(struct monitor *monitor)
{
    const struct view *ecg = &monitor->views[SOURCE_ECG];
    struct board *board = &monitor->board;
    int vt_beats = (int)limit(monitor, LIMIT_VT_BEATS);
    int beats = 0;
    double rate_bpm = 0, onset_s = NAN;
    for (int age = 0; age < ecg->beat_count - ecg->judged_count; age++) {
        int length = run_length(ecg, age);
        length = length < vt_beats ? length : vt_beats;
        if (length >= RUN_LEAST_BEATS && length > beats) {
            beats = length;
            onset_s = view_beat(ecg, age + length - 1)->t_s;
            rate_bpm = 60 * (length - 1) / (view_beat(ecg, age)->t_s - onset_s);
        }
    }
    bool counted = beats >= vt_beats && rate_bpm > limit(monitor, LIMIT_VT_BPM);
    bool readable = ecg->state == SIGNAL_GOOD;
    if (board_judge(board, CONDITION_VT, presence_of(counted || (readable && ecg->wave.wide_and_fast), readable), 0)) {
        if (counted)
            board_raise(board, cause(CONDITION_VT, SOURCE_ECG, onset_s), "%d ventricular beats in a row at %.0f/min",
                        beats, rate_bpm);
        else
            board_raise(board, cause(CONDITION_VT, SOURCE_ECG, NAN), "Fast, wide complexes on the ECG");
    }
    if (board_judge(board, CONDITION_VPB_RUN, presence_of(beats, readable), 0))
        board_raise(board, cause(CONDITION_VPB_RUN, SOURCE_ECG, onset_s), "%d VPBs in a row at %.0f/min", beats,
                    rate_bpm);
}
