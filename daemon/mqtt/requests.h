/* Actions on their way from a central station to their nodes. */
#pragma once

#include "mqtt/broker.h"
#include "mqtt/remote.h"

struct requests {
    struct broker *broker;
    const char *central;
    struct forwarded_action *waiting;
    int64_t last_id;
    bool stopped; /* the broker is closed */
};

/* Takes over the message. */
void requests_tell(const struct requests *requests, const struct remote *remote, json_t *message);
/* False if the action is not about this node. */
bool requests_send(struct requests *requests, struct remote *remote, const json_t *action, struct action_reply reply);
void requests_take_reply(struct requests *requests, const struct remote *remote, const json_t *message);
/* Answers those that are due. INFINITY answers all. */
void requests_settle(struct requests *requests, double now_s);
