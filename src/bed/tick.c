/* The bed's clock: decides when a tick may run, and runs it. */
#include "bed/state.h"

#include <math.h>

/* A tick waits this long for the slower source, and then takes it to have stalled. */
static const double LONGEST_WAIT_S = 1.5;
/* When the clock leaps, every delay has run out after this many ticks, and the rest of the leap is skipped. */
enum { MOST_IDLE_TICKS = 1800 * TICKS_PER_SECOND };
/* Far beyond any clock, and well within what a tick count holds. */
static const double LATEST_TIME_S = 1e12;

int64_t tick_after(double t_s)
{
    double ticks = (t_s + SAME_TIME_S) * TICKS_PER_SECOND;
    if (!(fabs(t_s) < LATEST_TIME_S))
        return 0;
    return (int64_t)ticks + (ticks >= 0);
}

static void judge(struct bed *bed, int64_t tick, double now_s)
{
    for (struct track *track = bed->tracks; track < bed->tracks + SOURCE_COUNT; track++) {
        struct view *view = &bed->monitor.views[track->source];
        if (view->state == SIGNAL_NONE)
            continue;
        track_deliver(track, tick);
        double heard_s = track->reached_s < now_s ? track->reached_s : now_s;
        if (heard_s > view->heard_s)
            view->heard_s = heard_s;
        if (view->is_beat_list)
            view->heard_s = view->wave.t_s = view->wave.searched_s = now_s;
    }
    monitor_advance(&bed->monitor, now_s);
    follow_occupancy(bed);
    if (bed->occupancy.standby) {
        monitor_stand_by(&bed->monitor);
        return;
    }
    monitor_judge(&bed->monitor);
    for (struct track *track = bed->tracks; track < bed->tracks + SOURCE_COUNT; track++)
        follow_gap(track);
}

static void run_tick(struct bed *bed)
{
    int64_t tick = ++bed->tick;
    double now_s = (double)tick / TICKS_PER_SECOND;
    judge(bed, tick, now_s);
    if (tick % TICKS_PER_SECOND || !bed_has_source(bed))
        return;
    report_numbers(bed);
    if (bed->occupancy.vacant)
        return;
    rhythm_advance(bed->rhythm, now_s);
    if (tick % (SECONDS_PER_MINUTE * TICKS_PER_SECOND) == 0)
        report_totals(bed);
}

static void run_ticks_until(struct bed *bed, double t_s)
{
    if ((t_s + SAME_TIME_S) * TICKS_PER_SECOND < (double)(bed->tick + 1))
        return;
    int64_t last = tick_after(t_s) - 1;
    for (int ran = 0; bed->tick < last; ran++) {
        if (ran == MOST_IDLE_TICKS)
            bed->tick = last - 1;
        run_tick(bed);
    }
}

void run_due_ticks(struct bed *bed)
{
    double until_s = bed->horizon_s;
    for (const struct track *track = bed->tracks; track < bed->tracks + SOURCE_COUNT; track++) {
        if (!track->ecg && !track->ppg)
            continue;
        double reached_s = track->frames ? track->reached_s : bed->monitor.views[track->source].heard_s;
        if (reached_s < until_s && reached_s >= bed->horizon_s - LONGEST_WAIT_S)
            until_s = reached_s;
    }
    run_ticks_until(bed, until_s);
}

void run_remaining_ticks(struct bed *bed)
{
    run_ticks_until(bed, bed->horizon_s);
    bed->monitor.ending = true;
    judge(bed, INT64_MAX, fmax(bed->horizon_s, monitor_now_s(&bed->monitor)));
    bed->monitor.ending = false;
}

void bed_advance(struct bed *bed, double now_s)
{
    if (now_s > bed->horizon_s && now_s < LATEST_TIME_S)
        bed->horizon_s = now_s;
    run_due_ticks(bed);
}

double bed_now_s(const struct bed *bed)
{
    return bed->horizon_s;
}
