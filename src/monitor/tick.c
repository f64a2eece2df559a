/* The bed's clock: decides when a tick may run, and runs it. */
#include "monitor/monitor_private.h"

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

static void evaluate(struct monitor *monitor, int64_t tick, double now_s)
{
    for (struct monitor_input *input = monitor->inputs; input < monitor->inputs + SOURCE_COUNT; input++) {
        struct signal_status *signal = &monitor->alarms.signals[input->source];
        if (signal->state == SIGNAL_NONE)
            continue;
        input_deliver(input, tick);
        double heard_s = input->reached_s < now_s ? input->reached_s : now_s;
        if (heard_s > signal->heard_s)
            signal->heard_s = heard_s;
        if (signal->is_beat_list)
            signal->heard_s = signal->wave.t_s = signal->wave.searched_s = now_s;
    }
    alarms_advance(&monitor->alarms, now_s);
    follow_presence(monitor);
    if (monitor->mode == MONITOR_STANDBY)
        return;
    alarms_evaluate(&monitor->alarms);
    for (struct monitor_input *input = monitor->inputs; input < monitor->inputs + SOURCE_COUNT; input++)
        follow_gap(input);
}

static void run_tick(struct monitor *monitor)
{
    int64_t tick = ++monitor->tick;
    double now_s = (double)tick / TICKS_PER_SECOND;
    evaluate(monitor, tick, now_s);
    if (tick % TICKS_PER_SECOND || !monitor_has_source(monitor))
        return;
    report_numbers(monitor);
    if (monitor->mode != MONITOR_RECORDING)
        return;
    rhythm_advance(monitor->rhythm, now_s);
    if (tick % (SECONDS_PER_MINUTE * TICKS_PER_SECOND) == 0)
        report_totals(monitor);
}

static void run_ticks_until(struct monitor *monitor, double t_s)
{
    if ((t_s + SAME_TIME_S) * TICKS_PER_SECOND < (double)(monitor->tick + 1))
        return;
    int64_t last = tick_after(t_s) - 1;
    for (int ran = 0; monitor->tick < last; ran++) {
        if (ran == MOST_IDLE_TICKS)
            monitor->tick = last - 1;
        run_tick(monitor);
    }
}

void run_due_ticks(struct monitor *monitor)
{
    double until_s = monitor->horizon_s;
    for (const struct monitor_input *input = monitor->inputs; input < monitor->inputs + SOURCE_COUNT; input++) {
        if (!input->ecg && !input->ppg)
            continue;
        double reached_s = input->frames ? input->reached_s : monitor->alarms.signals[input->source].heard_s;
        if (reached_s < until_s && reached_s >= monitor->horizon_s - LONGEST_WAIT_S)
            until_s = reached_s;
    }
    run_ticks_until(monitor, until_s);
}

void run_remaining_ticks(struct monitor *monitor)
{
    run_ticks_until(monitor, monitor->horizon_s);
    monitor->alarms.ending = true;
    evaluate(monitor, INT64_MAX, fmax(monitor->horizon_s, alarms_now_s(&monitor->alarms)));
    monitor->alarms.ending = false;
}

void monitor_advance(struct monitor *monitor, double now_s)
{
    if (now_s > monitor->horizon_s && now_s < LATEST_TIME_S)
        monitor->horizon_s = now_s;
    run_due_ticks(monitor);
}

double monitor_now_s(const struct monitor *monitor)
{
    return monitor->horizon_s;
}
