#include "bus/alert_metrics.h"

#include "util/memory.h"
#include "util/metric.h"

enum counter { RAISED, SOUNDED, ANSWERED, ANSWER_S, MONITORED_S, COUNTER_COUNT };
enum { PRIORITY_COUNT = PRIORITY_HIGH + 1 };

static const struct {
    const char *name, *help;
} COUNTERS[COUNTER_COUNT] = {
    {"alerts", "Alerts of any notice."},
    {"alerts_sounded", "Alerts that have sounded."},
    {"alerts_answered", "Alerts that sounded and were acknowledged."},
    {"alerts_answer_seconds", "The sum of the times from their first sound to their first answer."},
    {"monitored_seconds", "Time with a patient's numbers."},
};

struct counts {
    double of[COUNTER_COUNT];
};

struct open_alert {
    struct open_alert *next;
    int64_t id;
    bool sounded, answered;
};

struct alert_metrics {
    struct bus *bus;
    struct open_alert *open;
    struct counts by_kind[CONDITION_COUNT][PRIORITY_COUNT];
    struct counts *by_bed; /* by the bus's index */
    size_t bed_count;
};

static struct counts *counts_of_bed(struct alert_metrics *metrics, const struct bus_bed *bed)
{
    if (bed->index >= metrics->bed_count)
        metrics->by_bed = must_have(reallocarray(metrics->by_bed, bed->index + 1, sizeof *metrics->by_bed));
    while (metrics->bed_count <= bed->index)
        metrics->by_bed[metrics->bed_count++] = (struct counts){0};
    return &metrics->by_bed[bed->index];
}

/* What an alert from before the start had done by then is not counted. */
static struct counts news_of(struct alert_metrics *metrics, const struct alert *alert)
{
    struct open_alert **link = &metrics->open;
    while (*link && (*link)->id != alert->id)
        link = &(*link)->next;
    struct open_alert now = {*link ? (*link)->next : NULL, alert->id, !isnan(alert->sounded_after_s),
                             !isnan(alert->answered_after_s)};
    bool raised = !*link && alert->change == ALERT_RAISED;
    struct open_alert before = *link ? **link : raised ? (struct open_alert){0} : now;
    bool answered = now.answered && !before.answered;
    free(*link);
    *link = alert->open ? memcpy(NEW(struct open_alert), &now, sizeof now) : now.next;
    return (struct counts){{raised, now.sounded && !before.sounded, answered, answered ? alert->answered_after_s : 0}};
}

static void on_message(void *context, const struct bus_message *message)
{
    struct alert_metrics *metrics = context;
    const struct event *event = message->event;
    if (event->type == EVENT_NUMBERS && event->encounter && bus_status(message->bed) &&
        !bus_status(message->bed)->absent)
        counts_of_bed(metrics, message->bed)->of[MONITORED_S]++;
    if (event->type != EVENT_ALERT || !event->bed || event->alert->condition == CONDITION_COUNT)
        return;
    struct counts news = news_of(metrics, event->alert);
    for (enum counter counter = 0; counter < COUNTER_COUNT; counter++) {
        metrics->by_kind[condition_of_kind(event->alert->condition)][event->alert->priority].of[counter] +=
            news.of[counter];
        counts_of_bed(metrics, message->bed)->of[counter] += news.of[counter];
    }
}

struct alert_metrics *alert_metrics_new(struct bus *bus)
{
    struct alert_metrics *metrics = NEW(struct alert_metrics);
    metrics->bus = bus;
    bus_listen(bus, &(struct bus_listener){metrics, on_message, NULL});
    return metrics;
}

void alert_metrics_free(struct alert_metrics *metrics)
{
    bus_unlisten(metrics->bus, metrics);
    for (struct open_alert *open; (open = metrics->open); free(open))
        metrics->open = open->next;
    free(metrics->by_bed);
    free(metrics);
}

/* Each kind has its usual priority from the start, since a counter that appears only at 1 shows no increase. */
static void write_by_kind(const struct alert_metrics *metrics, enum counter counter, FILE *out)
{
    char name[64];
    snprintf(name, sizeof name, "hrtd_%s_total", COUNTERS[counter].name);
    metric_declare(out, name, COUNTERS[counter].help);
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        const struct condition_info *info = &CONDITIONS[condition];
        bool is_beds_kind = condition_of_kind(condition) == condition && info->needs != NEEDS_NO_SOURCE;
        for (enum priority priority = PRIORITY_LOW; is_beds_kind && priority <= PRIORITY_HIGH; priority++) {
            double value = metrics->by_kind[condition][priority].of[counter];
            if (value > 0 || priority == info->priority)
                fprintf(out, "%s{kind=\"%s\",priority=\"%s\"} %.15g\n", name, info->kind, priority_name(priority),
                        value);
        }
    }
}

static void write_by_bed(const struct alert_metrics *metrics, enum counter counter, FILE *out)
{
    char name[64];
    snprintf(name, sizeof name, "hrtd_bed_%s_total", COUNTERS[counter].name);
    metric_declare(out, name, COUNTERS[counter].help);
    for (size_t i = 0; i < bus_bed_count(metrics->bus); i++) {
        const struct bus_bed *bed = bus_bed_at(metrics->bus, i);
        if (bus_status(bed))
            metric_write_labelled(out, name, "bed", bed->name,
                                  i < metrics->bed_count ? metrics->by_bed[i].of[counter] : 0);
    }
}

void alert_metrics_write(const struct alert_metrics *metrics, FILE *out)
{
    for (enum counter counter = 0; counter < MONITORED_S; counter++)
        write_by_kind(metrics, counter, out);
    for (enum counter counter = 0; counter < COUNTER_COUNT; counter++)
        write_by_bed(metrics, counter, out);
}
