#include "cmd/analyze/summary.h"

#include <inttypes.h>
#include <math.h>

static void range_add(struct range *range, double value)
{
    if (isnan(value))
        return;
    if (!range->count || value < range->lowest)
        range->lowest = value;
    if (!range->count || value > range->highest)
        range->highest = value;
    range->sum += value;
    range->count++;
}

void summary_attach(struct summary *summary, const struct signal_format *format)
{
    summary->sources[format->source].attached = true;
    summary->sources[format->source].format = *format;
}

static void add_beat(struct source_summary *source, const struct beat_event *beat)
{
    source->beats++;
    source->ventricular += beat->label == BEAT_V;
    source->supraventricular += beat->label == BEAT_S;
    source->unreadable += beat->label == BEAT_Q && !beat->paced;
    source->paced += beat->paced;
    source->pulseless += beat->pulse == PULSE_NONE && beat->label == BEAT_V;
}

static void add_alert(struct summary *summary, const struct alert *alert)
{
    struct alert *first = &summary->alerts[alert->condition].first;
    if (alert->change == ALERT_RAISED && !summary->alerts[alert->condition].count++)
        *first = *alert;
    if (alert->priority > first->priority)
        first->priority = alert->priority;
}

void summary_add(struct summary *summary, const struct event *event)
{
    if (event->type == EVENT_BEAT) {
        add_beat(&summary->sources[event->source], event->beat);
    } else if (event->type == EVENT_NUMBERS) {
        range_add(&summary->sources[SOURCE_ECG].rate_bpm, event->numbers->value[MEASUREMENT_HEART_RATE]);
        range_add(&summary->sources[SOURCE_PPG].rate_bpm, event->numbers->value[MEASUREMENT_PULSE_RATE]);
        range_add(&summary->spo2_percent, event->numbers->value[MEASUREMENT_SPO2]);
    } else if (event->type == EVENT_GAP && !isnan(event->gap->end_s)) {
        summary->sources[event->source].gaps++;
        summary->sources[event->source].gaps_s += event->gap->end_s - event->gap->start_s;
    } else if (event->type == EVENT_TOTALS) {
        summary->premature = event->totals->treatment.premature;
    } else if (event->type == EVENT_TEACHING) {
        summary->taught = !isnan(event->teaching->age_s);
        summary->taught_s = event->t_s - event->teaching->age_s;
    } else if (event->type == EVENT_ALERT) {
        add_alert(summary, event->alert);
    }
}

static void print_time(double t_s, FILE *out)
{
    int64_t seconds = llround(t_s);
    fprintf(out, "%" PRId64 ":%02d:%02d", seconds / 3600, (int)(seconds / 60 % 60), (int)(seconds % 60));
}

static void print_range(const char *name, const struct range *range, const char *unit, FILE *out)
{
    if (range->count)
        fprintf(out, "  %s: mean %.0f%s, from %.0f to %.0f\n", name, range->sum / (double)range->count, unit,
                range->lowest, range->highest);
}

static void print_heading(const struct source_summary *source, const char *title, FILE *out)
{
    fprintf(out, "\n%s: ", title);
    if (!source->attached) {
        fputs("a list of beats\n", out);
    } else if (!source->format.channels) {
        fputs("numbers only, which show no VPBs\n", out);
    } else {
        for (int channel = 0; channel < source->format.channels; channel++)
            fprintf(out, "%s%s", channel ? ", " : "", source->format.channel[channel].name);
        fprintf(out, " at %g Hz\n", source->format.rate_hz);
    }
}

static void print_beats(const struct source_summary *source, FILE *out)
{
    fprintf(out, "  Beats: %" PRId64, source->beats);
    if (source->beats)
        fprintf(out, ", with %" PRId64 " ventricular (%.1f%%), %" PRId64 " supraventricular, %" PRId64 " unreadable",
                source->ventricular, 100.0 * (double)source->ventricular / (double)source->beats,
                source->supraventricular, source->unreadable);
    if (source->paced)
        fprintf(out, ", %" PRId64 " paced", source->paced);
    fputc('\n', out);
    if (source->pulseless)
        fprintf(out, "  VPBs that made no pulse: %" PRId64 "\n", source->pulseless);
}

static void print_certainty(const struct summary *summary, FILE *out)
{
    const struct premature_counts *premature = &summary->premature;
    if (2 * premature->in_doubt > premature->beats)
        fprintf(out, "  The kind of premature beat is in doubt: about %.0f%% of %" PRId64 " are probably ventricular\n",
                10 * round(10 * premature->ventricular / (double)premature->beats), premature->beats);
    if (summary->taught) {
        fputs("  Taught by the ECG until ", out);
        print_time(summary->taught_s, out);
        fputc('\n', out);
    }
}

static void print_source(const struct summary *summary, enum source which, FILE *out)
{
    const struct source_summary *source = &summary->sources[which];
    if (!source->attached && !source->beats)
        return;
    print_heading(source, which == SOURCE_ECG ? "ECG" : "PPG", out);
    if (source->beats || source->format.channels)
        print_beats(source, out);
    if (which == SOURCE_PPG)
        print_certainty(summary, out);
    print_range(which == SOURCE_ECG ? "Heart rate" : "Pulse rate", &source->rate_bpm, "/min", out);
    if (which == SOURCE_PPG)
        print_range("SpO2", &summary->spo2_percent, "%", out);
    if (source->gaps)
        fprintf(out, "  Gaps: %" PRId64 ", %.1f s in all\n", source->gaps, source->gaps_s);
}

static void print_alerts(const struct summary *summary, FILE *out)
{
    bool any = false;
    fputs("\nAlerts:", out);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        const struct alert *first = &summary->alerts[condition].first;
        int64_t count = summary->alerts[condition].count;
        if (!count)
            continue;
        any = true;
        fprintf(out, "\n  %-6s  %s, ", priority_name(first->priority), first->title);
        if (count > 1)
            fprintf(out, "%" PRId64 " times, first ", count);
        fputs("at ", out);
        print_time(first->raised_s, out);
        fprintf(out, ": %s", first->reason);
    }
    fputs(any ? "\n" : " none\n", out);
}

void summary_print(const struct summary *summary, const char *path, struct monitor *monitor, FILE *out)
{
    fprintf(out, "%s, ", path);
    print_time(monitor_now_s(monitor), out);
    fputs(" long\n", out);
    for (int source = 0; source < SOURCE_COUNT; source++)
        print_source(summary, source, out);
    fputc('\n', out);
    rhythm_print_summary(monitor_rhythm(monitor), out);
    print_alerts(summary, out);
}
