/* The bed's own events: numbers, totals and gaps. */
#include "bed/state.h"

#include <math.h>

static const char *state_name(const struct view *view)
{
    static const char *const NAMES[] = {
        [SIGNAL_NONE] = NULL,     [SIGNAL_STARTING] = "learning", [SIGNAL_GOOD] = "good",
        [SIGNAL_POOR] = "poor",   [SIGNAL_FLAT] = "flat",         [SIGNAL_FIBRILLATION] = "flat",
        [SIGNAL_MISSING] = "off", [SIGNAL_OFF] = "off",           [SIGNAL_LOST] = "lost",
    };
    return view->state == SIGNAL_GOOD && view->has_wave && view->wave.learning ? "learning" : NAMES[view->state];
}

void report_numbers(struct bed *bed)
{
    const struct monitor *monitor = &bed->monitor;
    const struct view *ecg = &monitor->views[SOURCE_ECG];
    const struct view *ppg = &monitor->views[SOURCE_PPG];
    const struct view *lead = &monitor->views[monitor->lead];
    double now_s = monitor_now_s(monitor);
    bool counting = lead->state == SIGNAL_GOOD && lead->has_wave && !lead->wave.learning && !bed->occupancy.vacant;
    bool both = ecg->state == SIGNAL_GOOD && ppg->state == SIGNAL_GOOD;
    struct numbers numbers = {
        .spo2_percent = ppg->spo2_percent,
        .perfusion_percent = ppg->perfusion_percent,
        .vpbs_per_minute = counting ? (float)monitor->tally.vpbs_last_minute : NAN,
        .vpb_source = monitor->lead,
        .transit_ms = both ? rhythm_transit_ms(bed->rhythm, now_s) : NAN,
    };
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct view *view = &monitor->views[source];
        numbers.rate_bpm[source] = view->rate_bpm;
        numbers.state[source] = state_name(view);
        numbers.quality[source] = view_is_connected(view) ? view->wave.quality : NAN;
    }
    bed_emit(bed, &(struct event){EVENT_NUMBERS, now_s, .numbers = &numbers});
}

void report_totals(struct bed *bed)
{
    const struct tally *tally = &bed->monitor.tally;
    struct totals totals = {tally->beats, tally->vpbs, tally->monitored_s, rhythm_burden(bed->rhythm)};
    bed_emit(bed, &(struct event){EVENT_TOTALS, monitor_now_s(&bed->monitor), .totals = &totals});
}

void report_gap(struct bed *bed, const struct gap *gap)
{
    bed_emit(bed, &(struct event){EVENT_GAP, isnan(gap->end_s) ? gap->start_s : gap->end_s, .gap = gap});
}

void end_gap(struct track *track, double end_s)
{
    if (!track->gap.cause)
        return;
    track->gap.end_s = fmax(end_s, track->gap.start_s);
    report_gap(track->bed, &track->gap);
    track->gap.cause = NULL;
}

void follow_gap(struct track *track)
{
    static const char *const CAUSES[SIGNAL_LOST + 1] = {[SIGNAL_POOR] = "noise",
                                                        [SIGNAL_MISSING] = "missing",
                                                        [SIGNAL_OFF] = "sensor-off",
                                                        [SIGNAL_LOST] = "device-lost"};
    const struct view *view = &track->bed->monitor.views[track->source];
    if (CAUSES[view->state] == track->gap.cause || track->bed->occupancy.vacant)
        return;
    end_gap(track, view->since_s);
    track->gap = (struct gap){track->source, fmax(view->since_s, track->gap.end_s), NAN, CAUSES[view->state]};
    if (track->gap.cause)
        report_gap(track->bed, &track->gap);
}

void report_encounter_end(struct bed *bed)
{
    double now_s = monitor_now_s(&bed->monitor);
    for (int source = 0; source < SOURCE_COUNT; source++)
        end_gap(&bed->tracks[source], now_s);
    if (bed->occupancy.vacant || !bed_has_source(bed))
        return;
    rhythm_finish(bed->rhythm, now_s);
    report_totals(bed);
}
