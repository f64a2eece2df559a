/* What a webhook is told of an alert, and the request that tells it. */
#pragma once

#include "config/config.h"
#include "event/event.h"
#include "webhook/http_client.h"

/* In the order in which an alert passes through them. All after MESSAGE_RAISED are follow-ups. */
enum message_state {
    MESSAGE_NONE,
    MESSAGE_RAISED,
    MESSAGE_CLEARED, /* its condition is over, but it still waits for an answer */
    MESSAGE_ACKNOWLEDGED,
    MESSAGE_ENDED,
    MESSAGE_STATE_COUNT,
};
const char *message_state_name(enum message_state state);

struct message {
    enum message_state state;
    const struct alert *alert;
    const char *bed, *unit;        /* NULL for the station's own */
    const struct patient *patient; /* NULL unless it is to be named */
    const char *page_url;          /* of this station */
};

struct http_transfer *message_post(struct http_client *client, const struct webhook_config *webhook,
                                   const struct message *message, double timeout_s, http_callback *done, void *context);
