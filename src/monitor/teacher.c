#include "monitor/monitor_private.h"

/* Long enough to carry over from one dialysis to the next, two or three days later. After eight half-lives the fullest
 * cluster counts for an eighth of a beat, and all is dropped. */
static const double HALF_LIFE_S = 7 * 86400;
static const double FORGOTTEN_AFTER_S = 8 * 7 * 86400;
static const double FADE_EVERY_S = 600;
/* The oximeter is called taught once it has learned from so many pulses. */
enum { LEAST_LESSONS = 30 };
/* A crash loses what was learned since the last report. */
static const double REPORT_EVERY_S = 300;
/* The pulse of a QRS comes within 2 s, and is labelled within 5 s more. */
static const double PAIR_AFTER_S = 8;
/* The ticks lag the PPG's samples by less than this. So a beat that waits this long after it was paired reaches the
 * analyser at the same sample, however the two sources' blocks arrive. */
static const double GIVE_AFTER_S = 2;
/* A larger change between the clock and the stream time is a gap, across which earlier times cannot be converted. */
static const double LARGEST_DRIFT_S = 0.02;

static float share_left(double age_s)
{
    return (float)exp2(-age_s / HALF_LIFE_S);
}

/* The factor that brings something faded up to `*faded_s` up to date; 1 while that is not yet due. */
static float fade_until(double *faded_s, double now_s)
{
    if (now_s - *faded_s < FADE_EVERY_S)
        return 1;
    float factor = share_left(now_s - *faded_s);
    *faded_s = now_s;
    return factor;
}

static struct waiting_beat *beat_at(struct teacher *teacher, unsigned i)
{
    return &teacher->beats[i % TEACHER_BEATS];
}

void teacher_add_qrs(struct teacher *teacher, const struct beat *qrs)
{
    if (teacher->added - teacher->given == TEACHER_BEATS) { /* There is no PPG to take them. */
        teacher->paired += teacher->paired == teacher->given;
        teacher->given++;
        teacher->skipped = true;
    }
    *beat_at(teacher, teacher->added++) = (struct waiting_beat){
        .qrs_s = qrs->t_s, .label = qrs->paced ? BEAT_N : qrs->label, .after_gap = qrs->after_gap};
}

static void pair_beats(struct teacher *teacher, double now_s, double transit_s)
{
    for (; teacher->paired != teacher->added; teacher->paired++) {
        struct waiting_beat *beat = beat_at(teacher, teacher->paired);
        if (now_s - beat->qrs_s < PAIR_AFTER_S)
            break;
        beat->due_s = beat->qrs_s + transit_s;
        beat->paired_s = now_s;
    }
}

static void emit_teaching(struct monitor *monitor, double t_s, const struct teaching_event *teaching)
{
    if (monitor->mode == MONITOR_RECORDING)
        monitor_emit(monitor, &(struct event){EVENT_TEACHING, t_s, .teaching = teaching});
}

void teacher_advance(struct monitor *monitor, double now_s)
{
    struct teacher *teacher = &monitor->teacher;
    teacher->teaching.bias.vpbs *= fade_until(&teacher->bias_faded_s, now_s);
    pair_beats(teacher, now_s, rhythm_lag_s(monitor->rhythm));
    if (teacher->report.waiting && now_s >= teacher->report.t_s) {
        teacher->report.waiting = false;
        emit_teaching(monitor, teacher->report.t_s,
                      &(struct teaching_event){0, .learned = {teacher->report.beats, teacher->teaching.bias}});
    } else if (isfinite(teacher->taught_s) && now_s - teacher->taught_s > FORGOTTEN_AFTER_S) {
        monitor_discard_teaching(monitor);
        emit_teaching(monitor, now_s, &(struct teaching_event){.age_s = NAN});
    }
}

static void note_lesson(struct teacher *teacher, double clock_s)
{
    if (teacher->lessons < LEAST_LESSONS) {
        teacher->lessons++;
        return;
    }
    teacher->taught_s = clock_s;
    if (clock_s - teacher->report.t_s >= REPORT_EVERY_S) {
        teacher->report.beats = teacher->teaching.beats;
        teacher->report.t_s = clock_s;
        teacher->report.waiting = true;
    }
}

void teacher_teach(struct teacher *teacher, struct ppg *ppg, double stream_s, double clock_s)
{
    float factor = fade_until(&teacher->clusters_faded_s, clock_s);
    if (factor < 1)
        clusters_scale(&teacher->teaching.beats, factor);

    if (fabs(clock_s - stream_s - teacher->stream_offset_s) > LARGEST_DRIFT_S)
        teacher->offset_since_s = clock_s;
    teacher->stream_offset_s = clock_s - stream_s;
    for (; teacher->given != teacher->paired; teacher->given++) {
        const struct waiting_beat *beat = beat_at(teacher, teacher->given);
        if (clock_s - beat->paired_s < GIVE_AFTER_S)
            break;
        bool usable = beat->due_s > teacher->offset_since_s;
        if (usable &&
            ppg_teach(ppg, beat->due_s - teacher->stream_offset_s, beat->label, beat->after_gap || teacher->skipped))
            note_lesson(teacher, clock_s);
        teacher->skipped = !usable;
    }
}

struct teaching_event teacher_latest(const struct monitor *monitor)
{
    const struct teacher *teacher = &monitor->teacher;
    double age_s = fmax(alarms_now_s(&monitor->alarms) - teacher->taught_s, 0);
    return (struct teaching_event){isinf(age_s) ? NAN : age_s, .learned = teacher->teaching};
}

void report_teaching(struct monitor *monitor)
{
    struct teaching_event latest = teacher_latest(monitor);
    if (!isnan(latest.age_s))
        emit_teaching(monitor, alarms_now_s(&monitor->alarms), &latest);
}

void monitor_add_teaching(struct monitor *monitor, const struct teaching_event *earlier, double elapsed_s)
{
    struct teacher *teacher = &monitor->teacher;
    struct teaching faded = earlier->learned;
    elapsed_s = fmax(elapsed_s, 0);
    double age_s = earlier->age_s + elapsed_s;
    if (!(age_s <= FORGOTTEN_AFTER_S) || monitor->method != PPG_METHOD_DEFAULT)
        return;
    clusters_scale(&faded.beats, share_left(elapsed_s));
    faded.bias.vpbs *= share_left(elapsed_s);
    clusters_merge(&teacher->teaching.beats, &faded.beats);
    pulse_bias_merge(&teacher->teaching.bias, &faded.bias);
    teacher->taught_s = fmax(teacher->taught_s, alarms_now_s(&monitor->alarms) - fmax(age_s, 0));
    teacher->report.waiting = false;
    report_teaching(monitor);
}

void monitor_discard_teaching(struct monitor *monitor)
{
    struct teacher *teacher = &monitor->teacher;
    double now_s = monitor->horizon_s;
    /* ECG beats that are still on their way belong to the time before. */
    *teacher = (struct teacher){.taught_s = -INFINITY,
                                .clusters_faded_s = now_s,
                                .bias_faded_s = now_s,
                                .report.t_s = -INFINITY,
                                .skipped = true,
                                .stream_offset_s = teacher->stream_offset_s,
                                .offset_since_s = now_s};
}
