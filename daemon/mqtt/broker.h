/* The connection to the MQTT broker, on the loop. It reconnects by itself. Messages go at QoS 0, because node and
 * central station confirm to each other, which also covers a broker that loses messages. */
#pragma once

#include "config/config.h"

#include <uv.h>

enum { TOPIC_CAPACITY = 512 };

struct broker_client {
    void *context;
    const char *subscription;      /* topics here are given without the prefix */
    const char *will_topic, *will; /* may be NULL */
    void (*connected)(void *context);
    void (*message)(void *context, const char *topic, const char *payload, size_t size);
};

struct broker;

/* Fails on an unreadable credentials or certificate file, not on a broker that is away. */
struct broker *broker_open(uv_loop_t *loop, const struct mqtt_config *config, const struct broker_client *client,
                           struct error *error);
/* No callback comes after it. */
void broker_close(struct broker *broker);
/* Call it after the loop has finished. */
void broker_free(struct broker *broker);

/* A few times a second. */
void broker_advance(struct broker *broker);
/* Why there is no connection, as a sentence, or NULL. */
const char *broker_failure(const struct broker *broker);
/* Connected, and with little waiting to be sent. */
bool broker_is_ready(const struct broker *broker);
/* Dropped without a connection. */
void broker_publish(struct broker *broker, const char *topic, const void *payload, size_t size);
