/* One alert on its way to one webhook. It holds how the alert stands and what the webhook was last told, and the next
 * message follows from the difference. So nothing that has become untrue can wait in a queue. It does no I/O. */
#pragma once

#include "webhook/message.h"

#include <jansson.h>

struct delivery {
    struct delivery *next;
    struct alert alert;
    char bed[2 * CONFIG_NAME_CAPACITY], unit[CONFIG_NAME_CAPACITY];
    struct patient patient; /* only if the webhook asks for names, and only while the alert is open */
    bool passes_filter;
    /* An alert calls each time that it begins to need an answer, and again when its priority rises. */
    int calls, calls_told;
    enum message_state told;
    /* On the steady clock: */
    double waiting_since_s; /* for an answer */
    double changed_s;
    double retry_at_s;
    int failures; /* in a row */
};

/* The alert is one for this webhook, and needs an answer. */
bool delivery_is_calling(const struct delivery *delivery);
/* `calling_before` is delivery_is_calling from before `passes_filter` was last set. */
void delivery_take_alert(struct delivery *delivery, const struct alert *alert, bool calling_before, double now_s);
/* MESSAGE_NONE if there is nothing to tell now. */
enum message_state delivery_next_message(const struct delivery *delivery, const struct webhook_config *webhook,
                                         double now_s);
/* `call` is the delivery's `calls` from when the message was made. */
void delivery_note_result(struct delivery *delivery, enum message_state sent, int call,
                          const struct http_result *result, double now_s);
/* There never will be anything more to tell. */
bool delivery_is_done(const struct delivery *delivery, const struct webhook_config *webhook, double now_s);

/* For the outbox. `unix_offset_s` is Unix time less the steady clock. The caller frees the text. */
char *delivery_json(const struct delivery *delivery, double unix_offset_s);
bool delivery_read(const json_t *object, double unix_offset_s, double now_s, struct delivery *delivery);
