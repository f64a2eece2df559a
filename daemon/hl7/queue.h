/* One queue of HL7 reports: all of them in the outbox, and the next ones in memory too. So an alert leaves at once,
 * also while the disk fails. */
#pragma once

#include "hl7/report.h"
#include "link/outbox.h"

#include <sys/queue.h>

struct hl7_queue {
    struct outbox outbox;
    STAILQ_HEAD(, ready_report) ready;
    size_t ready_count;
    int64_t loaded_to; /* all that is undelivered up to here is in `ready` */
};

void hl7_queue_open(struct hl7_queue *queue, struct store *store, sqlite3 *db, enum outbox_queue queue_id,
                    double max_mb);
void hl7_queue_release(struct hl7_queue *queue);

void hl7_queue_add(struct hl7_queue *queue, const struct hl7_report *report);
/* NULL if there is none, or it is still being read from the disk. */
const struct hl7_report *hl7_queue_first(struct hl7_queue *queue);
void hl7_queue_remove_first(struct hl7_queue *queue);
