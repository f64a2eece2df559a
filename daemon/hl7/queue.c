#include "hl7/queue.h"

#include "util/memory.h"

enum { MAX_READY = 256 };

struct ready_report {
    STAILQ_ENTRY(ready_report) link;
    int64_t sequence;
    struct hl7_report report;
};

static struct hl7_report *add_ready(struct hl7_queue *queue, int64_t sequence)
{
    struct ready_report *ready = NEW(struct ready_report);
    ready->sequence = sequence;
    STAILQ_INSERT_TAIL(&queue->ready, ready, link);
    queue->ready_count++;
    return &ready->report;
}

static void on_page(void *context, const struct outbox_page *page)
{
    struct hl7_queue *queue = context;
    json_t *rows = page->after == queue->loaded_to ? json_loads(page->rows, 0, NULL) : NULL;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        hl7_report_read(json_array_get(row, 1), add_ready(queue, json_integer_value(json_array_get(row, 0))));
    }
    if (rows)
        queue->loaded_to = page->upto;
    json_decref(rows);
}

void hl7_queue_open(struct hl7_queue *queue, struct store *store, sqlite3 *db, enum outbox_queue queue_id,
                    double max_mb)
{
    outbox_open(&queue->outbox, store, db, queue_id, max_mb);
    queue->outbox.context = queue;
    queue->outbox.fetched = on_page;
    STAILQ_INIT(&queue->ready);
    queue->loaded_to = queue->outbox.delivered;
}

void hl7_queue_release(struct hl7_queue *queue)
{
    while (queue->ready_count)
        hl7_queue_remove_first(queue);
}

void hl7_queue_add(struct hl7_queue *queue, const struct hl7_report *report)
{
    bool caught_up = queue->loaded_to >= queue->outbox.added && queue->ready_count < MAX_READY;
    char *json = hl7_report_json(report);
    int64_t sequence = outbox_add(&queue->outbox, report->encounter, json);
    free(json);
    if (caught_up) {
        *add_ready(queue, sequence) = *report;
        queue->loaded_to = sequence;
    }
}

const struct hl7_report *hl7_queue_first(struct hl7_queue *queue)
{
    if (queue->ready_count < MAX_READY / 2 && queue->loaded_to < queue->outbox.added)
        outbox_fetch(&queue->outbox, queue->loaded_to);
    return queue->ready_count ? &STAILQ_FIRST(&queue->ready)->report : NULL;
}

void hl7_queue_remove_first(struct hl7_queue *queue)
{
    struct ready_report *first = STAILQ_FIRST(&queue->ready);
    queue->outbox.delivered = first->sequence;
    STAILQ_REMOVE_HEAD(&queue->ready, link);
    queue->ready_count--;
    free(first);
}
