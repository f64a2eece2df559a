#include "hl7/queue.h"

#include "util/json_members.h"

enum { MAX_READY = 256 };

static void on_page(void *context, const struct outbox_page *page)
{
    struct hl7_queue *queue = context;
    json_t *rows = page->after == queue->loaded_to ? json_loads(page->rows, 0, NULL) : NULL;
    if (rows && json_array_extend(queue->ready, rows) == 0)
        queue->loaded_to = page->upto;
    json_decref(rows);
}

void hl7_queue_open(struct hl7_queue *queue, struct store *store, sqlite3 *db, enum outbox_queue queue_id,
                    double max_mb)
{
    outbox_open(&queue->outbox, store, db, queue_id, max_mb);
    queue->outbox.context = queue;
    queue->outbox.fetched = on_page;
    queue->ready = must_have(json_array());
    queue->loaded_to = queue->outbox.delivered;
}

void hl7_queue_release(struct hl7_queue *queue)
{
    json_decref(queue->ready);
}

void hl7_queue_add(struct hl7_queue *queue, json_t *report)
{
    bool caught_up = queue->loaded_to >= queue->outbox.added && json_array_size(queue->ready) < MAX_READY;
    char *json = json_text(report);
    int64_t sequence = outbox_add(&queue->outbox, json, strlen(json));
    free(json);
    if (caught_up && json_array_append_new(queue->ready, json_pack("[I, O]", (json_int_t)sequence, report)) == 0)
        queue->loaded_to = sequence;
}

const json_t *hl7_queue_first(struct hl7_queue *queue)
{
    if (json_array_size(queue->ready) < MAX_READY / 2 && queue->loaded_to < queue->outbox.added)
        outbox_fetch(&queue->outbox, queue->loaded_to);
    return json_array_get(json_array_get(queue->ready, 0), 1);
}

void hl7_queue_remove_first(struct hl7_queue *queue)
{
    queue->outbox.delivered = json_integer_value(json_array_get(json_array_get(queue->ready, 0), 0));
    json_array_remove(queue->ready, 0);
}
