#include "bed/state.h"

#include "base/text.h"
#include "rhythm/turbulence.h"

#include <math.h>
#include <stdlib.h>

static void on_alert(void *context, const struct alert *alert, enum alert_change change)
{
    struct bed *bed = context;
    bed_emit(bed, &(struct event){EVENT_ALERT, monitor_now_s(&bed->monitor), .alert = {alert, change}});
}

static int64_t next_alert_id(void *context)
{
    struct bed *bed = context;
    return bed->sink.next_alert_id(bed->sink.context);
}

static struct turbulence_verdict verdict_of(const struct turbulence *turbulence)
{
    enum presence blunted = turbulence->verdict == VERDICT_BLUNTED ? PRESENT : ABSENT;
    return (struct turbulence_verdict){turbulence->verdict == VERDICT_NONE ? UNKNOWN : blunted, turbulence->n,
                                       turbulence->to_percent, turbulence->ts_ms_per_beat};
}

static void on_finding(void *context, const struct finding *finding)
{
    static const enum event_type TYPES[] = {[FINDING_RHYTHM] = EVENT_RHYTHM,
                                            [FINDING_TACHOGRAM] = EVENT_TACHOGRAM,
                                            [FINDING_TURBULENCE] = EVENT_TURBULENCE,
                                            [FINDING_AGREEMENT] = EVENT_AGREEMENT,
                                            [FINDING_INDICES] = EVENT_INDICES};
    static const enum presence AF[] = {[RHYTHM_UNKNOWN] = UNKNOWN, [RHYTHM_SINUS] = ABSENT, [RHYTHM_AF] = PRESENT};
    struct bed *bed = context;
    if (finding->type == FINDING_RHYTHM)
        bed->monitor.af[finding->source] = AF[finding->rhythm];
    if (finding->type == FINDING_TURBULENCE)
        bed->monitor.turbulence[finding->source] = verdict_of(&finding->turbulence->encounter);
    if (!bed->occupancy.vacant)
        bed_emit(bed, &(struct event){TYPES[finding->type], finding->t_s, .finding = finding});
}

struct bed *bed_new(const struct alarm_limits *limits, enum ppg_method method, const struct bed_sink *sink,
                    double now_s)
{
    struct bed *bed = calloc(1, sizeof *bed);
    if (!bed)
        return NULL;
    bed->rhythm = rhythm_new(&(struct rhythm_sink){bed, on_finding});
    if (!bed->rhythm) {
        free(bed);
        return NULL;
    }
    bed->sink = *sink;
    bed->method = method;
    bed->horizon_s = now_s;
    bed->tick = tick_after(now_s) - 1;
    bed->occupancy = (struct occupancy){.last_signal_s = now_s, .signal_since_s = now_s, .ignore_until_s = -INFINITY};
    for (int source = 0; source < SOURCE_COUNT; source++) {
        bed->tracks[source].bed = bed;
        bed->tracks[source].source = source;
        bed->tracks[source].stamp = bed->tick;
        bed->tracks[source].reached_s = bed->tracks[source].gap.end_s = -INFINITY;
    }
    monitor_init(&bed->monitor, limits, &(struct board_sink){bed, on_alert, next_alert_id}, now_s);
    return bed;
}

void bed_free(struct bed *bed)
{
    if (!bed)
        return;
    bed->occupancy.vacant = true; /* so that nothing is emitted */
    for (int source = 0; source < SOURCE_COUNT; source++)
        track_stop(&bed->tracks[source]);
    rhythm_free(bed->rhythm);
    free(bed);
}

bool bed_attach(struct bed *bed, const struct signal_format *format, struct error *error)
{
    struct track *track = &bed->tracks[format->source];
    if (!track_start(track, format, error))
        return false;
    view_attach(&bed->monitor.views[format->source], format->source, format->channels > 0, bed->horizon_s);
    return true;
}

void bed_detach(struct bed *bed, enum source source)
{
    track_stop(&bed->tracks[source]);
    end_gap(&bed->tracks[source], monitor_now_s(&bed->monitor));
    monitor_detach(&bed->monitor, source);
}

void bed_reading(struct bed *bed, const struct device_reading *reading)
{
    struct track *track = &bed->tracks[reading->source];
    if (bed->monitor.views[reading->source].state == SIGNAL_NONE)
        return;
    track->stamp = tick_after(reading->t_s);
    track_observe(track, SAW_READING)->reading = *reading;
    bed_advance(bed, reading->t_s);
}

void bed_beat(struct bed *bed, const struct beat *beat)
{
    struct track *track = &bed->tracks[beat->source];
    struct view *view = &bed->monitor.views[beat->source];
    bed_advance(bed, beat->t_s);
    if (view->state == SIGNAL_NONE) {
        view_attach(view, beat->source, true, beat->t_s);
        view->is_beat_list = true;
    }
    track->stamp = tick_after(beat->t_s);
    track_beat(track, beat, beat->t_s);
    track_observe(track, SAW_STATUS)->status = (struct wave_status){
        .t_s = beat->t_s,
        .state = SIGNAL_GOOD,
        .since_s = view->since_s,
        .searched_s = beat->t_s,
        .last_beat_s = beat->t_s,
        .last_good_beat_s = beat->t_s,
        .last_loss_s = -INFINITY,
        .quality = 1,
    };
}

void bed_device_lost(struct bed *bed, enum source source, const char *cause)
{
    struct view *view = &bed->monitor.views[source];
    if (view->state == SIGNAL_NONE || (!cause && !view->lost))
        return;
    if (cause && !view->lost)
        track_break(&bed->tracks[source]);
    view->lost = cause;
    if (cause)
        text_copy(view->lost_cause, sizeof view->lost_cause, cause);
    else
        view->heard_s = bed->horizon_s;
    if (!bed->occupancy.standby)
        monitor_judge_devices(&bed->monitor);
}

void bed_finish(struct bed *bed)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        track_break(&bed->tracks[source]);
    run_remaining_ticks(bed);
    report_encounter_end(bed);
}

bool bed_acknowledge(struct bed *bed, int64_t alert_id, const char *by)
{
    return board_acknowledge(&bed->monitor.board, alert_id, by);
}

void bed_set_limits(struct bed *bed, const struct alarm_limits *limits)
{
    bed->monitor.limits = *limits;
}

void bed_set_method(struct bed *bed, enum ppg_method method)
{
    struct track *track = &bed->tracks[SOURCE_PPG];
    enum ppg_method earlier = bed->method;
    struct signal_format format = track->format;
    struct error error;
    bed->method = method;
    if (method != earlier && track->ppg && !track_start(track, &format, &error))
        bed->method = earlier;
}

void bed_set_paced(struct bed *bed, bool paced)
{
    rhythm_set_paced(bed->rhythm, paced, monitor_now_s(&bed->monitor));
}

struct rhythm *bed_rhythm(struct bed *bed)
{
    return bed->rhythm;
}

void bed_set_fault(struct bed *bed, const char *kind, const char *reason)
{
    struct board *board = &bed->monitor.board;
    enum condition condition = condition_find(kind, -1);
    if (condition == CONDITION_COUNT || !condition_is_fault(condition))
        return;
    if (!reason)
        board_clear(board, condition);
    else if (board_is_active(board, condition))
        board_reword(board, condition, reason);
    else
        board_raise(board, (struct alert_cause){.condition = condition, .onset_s = NAN}, "%s", reason);
}
