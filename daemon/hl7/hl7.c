/* Sends alerts and observations to an HL7 receiver: one message at a time, alerts first. */
#include "base/array.h"
#include "hl7/message.h"
#include "hl7/mllp.h"
#include "hl7/queue.h"
#include "hl7/reporter.h"
#include "link/link.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/memory.h"
#include "util/metric.h"

enum { ALERTS, OBSERVATIONS, QUEUE_COUNT };
static const double ALERTS_SHARE = 0.25; /* of the outbox */
static const double REJECTION_SHOWN_S = 60;

struct hl7 {
    struct link link;
    struct link_services services;
    struct hl7_config config;
    struct mllp *mllp;
    struct hl7_reporter reporter;
    struct hl7_queue queues[QUEUE_COUNT];
    struct hl7_queue *in_flight; /* whose first report waits for its answer */
    double sent_at_s;
    double stuck_since_s; /* NAN while the receiver is there and answers */
    double alert_rejected_at_s;
    double observed_to; /* in intervals */
    uint64_t accepted, rejected;
    int64_t saved[QUEUE_COUNT];
};

static void send_next(struct hl7 *hl7)
{
    for (struct hl7_queue *queue = hl7->queues; queue < hl7->queues + QUEUE_COUNT; queue++) {
        const struct hl7_report *report = hl7->in_flight || mllp_failure(hl7->mllp) ? NULL : hl7_queue_first(queue);
        if (!report)
            continue;
        char *text;
        size_t length;
        FILE *out = must_have(open_memstream(&text, &length));
        hl7_write_message(out, &hl7->config, report);
        fclose(out);
        mllp_send(hl7->mllp, text, length);
        free(text);
        hl7->in_flight = queue;
        hl7->sent_at_s = clock_steady_s();
    }
}

static void on_connected(void *context)
{
    struct hl7 *hl7 = context;
    hl7->in_flight = NULL;
    send_next(hl7);
}

static void save_progress(struct hl7 *hl7)
{
    for (int i = 0; i < QUEUE_COUNT; i++) {
        struct outbox *outbox = &hl7->queues[i].outbox;
        if (outbox->delivered < outbox->added || outbox->delivered != hl7->saved[i])
            outbox_trim(outbox, 0);
        if (!store_failure(outbox->store))
            hl7->saved[i] = outbox->delivered;
    }
}

static void on_answer(void *context, const char *text)
{
    struct hl7 *hl7 = context;
    const struct hl7_report *sent = hl7->in_flight ? hl7_queue_first(hl7->in_flight) : NULL;
    enum hl7_answer answer = sent ? hl7_read_answer(text, sent->control) : HL7_OTHER;
    if (answer == HL7_OTHER)
        return;
    bool is_alert = hl7->in_flight == &hl7->queues[ALERTS];
    if (answer == HL7_ACCEPTED) {
        hl7->accepted++;
    } else {
        /* The receiver's own words are left out, since they may quote the patient's name. */
        if (hl7->rejected++ < 100 || hl7->rejected % 100 == 0)
            log_warning("the HL7 receiver rejected %s %s, which is not sent again",
                        is_alert ? "alert message" : "observation", sent->control);
        if (is_alert && sent->alert.condition != CONDITION_LINK_LOST)
            hl7->alert_rejected_at_s = clock_steady_s();
    }
    hl7_queue_remove_first(hl7->in_flight);
    hl7->in_flight = NULL;
    hl7->stuck_since_s = NAN;
    send_next(hl7);
}

static void on_message(void *context, const struct bus_message *message)
{
    struct hl7 *hl7 = context;
    struct hl7_report report;
    if (hl7_report_event(&hl7->reporter, message, &report)) {
        hl7_queue_add(&hl7->queues[ALERTS], &report);
        send_next(hl7);
    }
}

/* Each bed has its own moment in the interval, so that the receiver gets no bursts. */
static void observe(struct hl7 *hl7, double now_s)
{
    double before = hl7->observed_to;
    hl7->observed_to = now_s / hl7->config.interval_s;
    size_t count = bus_bed_count(hl7->services.bus);
    for (size_t i = 1; i < count; i++) {
        double moment = fmod((double)i * 0.618, 1);
        struct hl7_report report;
        if (floor(hl7->observed_to - moment) > floor(before - moment) &&
            hl7_report_observation(&hl7->reporter, bus_bed_at(hl7->services.bus, i), &report))
            hl7_queue_add(&hl7->queues[OBSERVATIONS], &report);
    }
}

static void check_link(struct hl7 *hl7, double now_s)
{
    if (hl7->in_flight && !mllp_failure(hl7->mllp) && now_s - hl7->sent_at_s >= hl7->config.ack_timeout_s) {
        mllp_hang_up(hl7->mllp, "it does not acknowledge");
        hl7->stuck_since_s = fmin(hl7->stuck_since_s, hl7->sent_at_s);
    }
    const char *failure = mllp_failure(hl7->mllp);
    if (failure)
        hl7->stuck_since_s = fmin(hl7->stuck_since_s, now_s);
    else if (!hl7->in_flight)
        hl7->stuck_since_s = NAN;
    bool stuck = now_s - hl7->stuck_since_s >= LINK_LOST_AFTER_S;
    if (stuck && !failure) /* between two failures, keep the last reason */
        return;
    char reason[512];
    snprintf(reason, sizeof reason, "Alerts may not reach the hospital's systems. HL7 receiver at %s:%d: %s",
             hl7->config.connect.host, hl7->config.connect.port, stuck ? failure : "it rejected an alert");
    faults_set(hl7->services.faults, "HL7", CONDITION_LINK_LOST,
               stuck || now_s - hl7->alert_rejected_at_s < REJECTION_SHOWN_S ? reason : NULL);
}

static void advance(struct link *link, bool each_second)
{
    struct hl7 *hl7 = (struct hl7 *)link;
    double now_s = clock_steady_s();
    mllp_advance(hl7->mllp);
    check_link(hl7, now_s);
    if (hl7->config.interval_s > 0)
        observe(hl7, now_s);
    send_next(hl7);
    if (each_second)
        save_progress(hl7);
}

static void write_metrics(const struct link *link, FILE *out)
{
    const struct hl7 *hl7 = (const struct hl7 *)link;
    metric_write(out, "hrtd_hl7_up", "1 while the receiver is connected and answers.", isnan(hl7->stuck_since_s));
    metric_write(out, "hrtd_hl7_accepted_total", "Messages that the receiver accepted.", (double)hl7->accepted);
    metric_write(out, "hrtd_hl7_rejected_total", "Messages that the receiver rejected.", (double)hl7->rejected);
    metric_write(out, "hrtd_hl7_dropped_total", "Messages that left the full outbox undelivered.",
                 (double)(hl7->queues[ALERTS].outbox.dropped + hl7->queues[OBSERVATIONS].outbox.dropped));
}

static void stop(struct link *link)
{
    struct hl7 *hl7 = (struct hl7 *)link;
    bus_unlisten(hl7->services.bus, hl7);
    mllp_close(hl7->mllp);
    save_progress(hl7);
}

static void own_texts(struct hl7_config *config, bool own)
{
    char **texts[] = {&config->connect.host,       &config->sending_application,
                      &config->sending_facility,   &config->receiving_application,
                      &config->receiving_facility, &config->observation_oid,
                      &config->alert_oid};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        if (own)
            *texts[i] = copy_text(*texts[i]);
        else
            free(*texts[i]);
    }
}

static void release(struct link *link)
{
    struct hl7 *hl7 = (struct hl7 *)link;
    for (int i = 0; i < QUEUE_COUNT; i++)
        hl7_queue_release(&hl7->queues[i]);
    hl7_reporter_release(&hl7->reporter);
    mllp_free(hl7->mllp);
    own_texts(&hl7->config, false);
    free(hl7);
}

struct link *hl7_start(const struct link_services *services, const struct hl7_config *config, sqlite3 *db)
{
    struct hl7 *hl7 = NEW(struct hl7);
    hl7->link = (struct link){advance, NULL, NULL, write_metrics, stop, release};
    hl7->services = *services;
    hl7->config = *config;
    own_texts(&hl7->config, true);
    hl7->reporter.least_priority = config->priority;
    hl7->stuck_since_s = hl7->alert_rejected_at_s = hl7->observed_to = NAN;
    hl7_queue_open(&hl7->queues[ALERTS], services->store, db, OUTBOX_HL7_ALERTS, config->outbox_mb * ALERTS_SHARE);
    hl7_queue_open(&hl7->queues[OBSERVATIONS], services->store, db, OUTBOX_HL7_OBSERVATIONS,
                   config->outbox_mb * (1 - ALERTS_SHARE));
    hl7->mllp = mllp_open(services->loop, &config->connect, &(struct mllp_client){hl7, on_connected, on_answer});
    bus_listen(services->bus, &(struct bus_listener){hl7, on_message, NULL});
    return &hl7->link;
}
