/* Frequent VPBs, their patterns, and atrial fibrillation. */
#include "alarm/judges.h"

#include "base/array.h"

/* A count that hovers at its limit keeps its alert until it has fallen to this share of it. */
static const double VPB_RATE_HYSTERESIS = 0.8;

static const struct pattern {
    enum condition condition;
    const char *newest_first; /* N also stands for a supraventricular or paced beat */
    const char *words[SOURCE_COUNT];
} PATTERNS[] = {
    {CONDITION_BIGEMINY,
     "NVNVNVN",
     {"Every second beat is a VPB", "Every second pulse is early and weak, or missing. VPBs are the usual cause"}},
    {CONDITION_TRIGEMINY,
     "NVNNVNNVNN",
     {"Every third beat is a VPB", "Every third pulse is early and weak, or missing. VPBs are the usual cause"}},
    {CONDITION_COUPLET,
     "NVVN",
     {"Two VPBs in a row", "Two pulses in a row were early and weak, or missing. VPBs are the usual cause"}},
};

static char class_of(const struct seen_beat *beat)
{
    return beat->label == BEAT_S || beat->paced ? (char)BEAT_N : beat->label;
}

/* When the pattern that ends at this beat began, or NAN. */
static double pattern_onset_s(const struct view *view, int age, const char *pattern)
{
    for (; age < view_beats(view) && class_of(view_beat(view, age)) == *pattern; age++) {
        if (!*++pattern)
            return view_beat(view, age)->t_s;
        if (view_beat(view, age)->after_gap)
            break;
    }
    return NAN;
}

static void judge_patterns(struct monitor *monitor, const struct view *lead, bool readable)
{
    for (const struct pattern *pattern = PATTERNS; pattern < PATTERNS + COUNT_OF(PATTERNS); pattern++) {
        double onset_s = NAN;
        for (int age = 0; age < view_new_beats(lead) && isnan(onset_s); age++)
            onset_s = pattern_onset_s(lead, age, pattern->newest_first);
        if (board_judge(&monitor->board, pattern->condition, presence_of(!isnan(onset_s), readable), 0))
            board_raise(&monitor->board, cause(pattern->condition, lead->source, onset_s), "%s",
                        pattern->words[lead->source]);
    }
}

static void judge_vpb_rate(struct monitor *monitor, bool readable)
{
    struct board *board = &monitor->board;
    int count = monitor->tally.vpbs_last_minute;
    double most = limit(monitor, LIMIT_VPB_PER_MIN);
    bool frequent = count > most * (board_is_active(board, CONDITION_VPB_RATE) ? VPB_RATE_HYSTERESIS : 1);
    if (board_judge(board, CONDITION_VPB_RATE, presence_of(frequent, readable), 0))
        board_raise(board, cause(CONDITION_VPB_RATE, monitor->lead, NAN), "%d VPBs in the last minute, limit %.0f",
                    count, most);
}

static void judge_af(struct monitor *monitor)
{
    enum source source = monitor->af[SOURCE_ECG] == UNKNOWN ? SOURCE_PPG : SOURCE_ECG;
    enum presence af = monitor->views[source].state == SIGNAL_GOOD ? monitor->af[source] : UNKNOWN;
    if (board_judge(&monitor->board, CONDITION_AF, af, 0))
        board_raise(&monitor->board, cause(CONDITION_AF, source, NAN), "%s",
                    source == SOURCE_ECG ? "The heartbeat has become irregular in the way of atrial fibrillation"
                                         : "The pulse has become irregular. Confirm the rhythm with an ECG");
}

void judge_ectopy(struct monitor *monitor)
{
    const struct view *lead = &monitor->views[monitor->lead];
    bool readable = lead->state == SIGNAL_GOOD;
    judge_af(monitor);
    judge_vpb_rate(monitor, readable);
    judge_patterns(monitor, lead, readable);
}
