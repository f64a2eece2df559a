#include "link/links.h"

#include "link/link.h"
#include "util/json_values.h"
#include "util/log.h"
#include "webhook/webhooks.h"

enum { WEBHOOKS, MAX_LINKS = 3, ADVANCES_PER_SECOND = 4 };

struct links {
    struct link *link[MAX_LINKS];
    size_t count;
    unsigned advances;
    json_t *settings;
};

/* Only to be compared. */
static json_t *list_settings(const struct config *config)
{
    const struct mqtt_config *m = &config->mqtt;
    const struct hl7_config *h = &config->hl7;
    return json_pack("[[s? i i s? s? s? b s? s? s? s? f] [s? i i f f s? s? s? s? s? s? f]]", m->connect.host,
                     m->connect.port, (int)m->role, m->name, m->prefix, m->nodes, m->tls, m->tls_ca, m->tls_certificate,
                     m->tls_key, m->credentials, m->outbox_mb, h->connect.host, h->connect.port, (int)h->priority,
                     h->interval_s, h->ack_timeout_s, h->sending_application, h->sending_facility,
                     h->receiving_application, h->receiving_facility, h->observation_oid, h->alert_oid, h->outbox_mb);
}

struct links *links_start(const struct link_services *services, const struct config *config, const char *server_url,
                          sqlite3 *db, struct error *error)
{
    struct link *mqtt = NULL;
    if (config->mqtt.connect.host &&
        !(mqtt = (config->mqtt.role == MQTT_NODE ? node_start : central_start)(services, &config->mqtt, db, error)))
        return NULL;
    struct links *links = NEW(struct links);
    links->link[links->count++] = webhooks_start(services, config, server_url, db);
    if (mqtt)
        links->link[links->count++] = mqtt;
    if (config->hl7.connect.host)
        links->link[links->count++] = hl7_start(services, &config->hl7, db);
    links->settings = list_settings(config);
    return links;
}

void links_reload(struct links *links, const struct config *config)
{
    webhooks_reload(links->link[WEBHOOKS], config);
    json_t *settings = list_settings(config);
    if (!json_equal(settings, links->settings))
        log_warning("the changes to [mqtt] and [hl7] take effect at the next start");
    json_decref(settings);
}

void links_stop(struct links *links)
{
    for (size_t i = 0; i < links->count; i++)
        links->link[i]->stop(links->link[i]);
}

void links_free(struct links *links)
{
    for (size_t i = 0; i < links->count; i++)
        links->link[i]->free(links->link[i]);
    json_decref(links->settings);
    free(links);
}

void links_advance(struct links *links)
{
    bool each_second = ++links->advances % ADVANCES_PER_SECOND == 0;
    for (size_t i = 0; i < links->count; i++)
        links->link[i]->advance(links->link[i], each_second);
}

bool links_forward(struct links *links, const json_t *action, struct action_reply reply)
{
    for (size_t i = 0; i < links->count; i++)
        if (links->link[i]->forward && links->link[i]->forward(links->link[i], action, reply))
            return true;
    return false;
}

bool links_check_identity(struct links *links, const struct identity_question *question, struct identity_reply reply)
{
    for (size_t i = 0; i < links->count; i++)
        if (links->link[i]->check_identity && links->link[i]->check_identity(links->link[i], question, reply))
            return true;
    return false;
}

void links_write_metrics(const struct links *links, FILE *out)
{
    for (size_t i = 0; i < links->count; i++)
        links->link[i]->write_metrics(links->link[i], out);
}

void links_write_webhooks(const struct links *links, FILE *out)
{
    webhooks_write_list(links->link[WEBHOOKS], out);
}
