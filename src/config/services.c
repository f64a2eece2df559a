/* The sections without a name: [server], [storage], [mqtt] and [hl7]. */
#include "base/text.h"
#include "config/address.h"
#include "config/keys.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { HTTP_PORT = 8480, MQTT_PORT = 1883, MQTT_TLS_PORT = 8883, HL7_PORT = 2575, CENTURY_DAYS = 36500 };
enum { MOST_URL_BYTES = 400 };

#define KEY(section, field, type, fallback, min, max)                              \
    {                                                                              \
#field, type, offsetof(struct section##_config, field), fallback, min, max \
    }

static const struct key SERVER_KEYS[] = {
    KEY(server, listen, KEY_ADDRESS, "127.0.0.1", 0, 0),
    KEY(server, database, KEY_PATH, "/var/lib/hrtd/hrtd.db", 0, 0),
    KEY(server, auth, KEY_SWITCH, "on", 0, 0),
    KEY(server, tls_certificate, KEY_FILE, NULL, 0, 0),
    KEY(server, tls_key, KEY_FILE, NULL, 0, 0),
    KEY(server, behind_proxy, KEY_SWITCH, "no", 0, 0),
    KEY(server, hosts, KEY_TEXT, NULL, 0, 0),
    KEY(server, public_url, KEY_TEXT, NULL, 0, 0),
    KEY(server, max_clients, KEY_INTEGER, "256", 1, 8192),
    KEY(server, session_hours, KEY_INTEGER, "12", 1, 720),
    KEY(server, age_model, KEY_SPECIAL, NULL, 0, 0),
    {0},
};

static const struct key STORAGE_KEYS[] = {
    KEY(storage, keep_waves_days, KEY_NUMBER, "30", 0, CENTURY_DAYS),
    KEY(storage, keep_details_days, KEY_NUMBER, "90", 0, CENTURY_DAYS),
    KEY(storage, keep_results_days, KEY_NUMBER, "0", 0, CENTURY_DAYS),
    KEY(storage, max_size_mb, KEY_NUMBER, "0", 0, 1e8),
    {0},
};

static const struct key MQTT_KEYS[] = {
    KEY(mqtt, connect, KEY_ADDRESS, NULL, 0, 0),
    KEY(mqtt, role, KEY_SPECIAL, NULL, 0, 0),
    KEY(mqtt, name, KEY_TEXT, NULL, 0, 0),
    KEY(mqtt, prefix, KEY_TEXT, "hrtd", 0, 0),
    KEY(mqtt, nodes, KEY_TEXT, NULL, 0, 0),
    KEY(mqtt, tls, KEY_SWITCH, "no", 0, 0),
    KEY(mqtt, tls_ca, KEY_FILE, NULL, 0, 0),
    KEY(mqtt, tls_certificate, KEY_FILE, NULL, 0, 0),
    KEY(mqtt, tls_key, KEY_FILE, NULL, 0, 0),
    KEY(mqtt, credentials, KEY_FILE, NULL, 0, 0),
    KEY(mqtt, outbox_mb, KEY_NUMBER, "256", 0.001, 1e6),
    {0},
};

static const struct key HL7_KEYS[] = {
    KEY(hl7, connect, KEY_ADDRESS, NULL, 0, 0),
    KEY(hl7, interval_s, KEY_NUMBER, "60", 0, 86400),
    KEY(hl7, priority, KEY_PRIORITY, "low", 0, 0),
    KEY(hl7, ack_timeout_s, KEY_NUMBER, "10", 0.1, 600),
    KEY(hl7, sending_application, KEY_TEXT, "hrtd", 0, 0),
    KEY(hl7, sending_facility, KEY_TEXT, NULL, 0, 0),
    KEY(hl7, receiving_application, KEY_TEXT, NULL, 0, 0),
    KEY(hl7, receiving_facility, KEY_TEXT, NULL, 0, 0),
    KEY(hl7, observation_oid, KEY_TEXT, "1.3.6.1.4.1.19376.1.6.4.1", 0, 0),
    KEY(hl7, alert_oid, KEY_TEXT, "1.3.6.1.4.1.19376.1.6.4.4", 0, 0),
    KEY(hl7, outbox_mb, KEY_NUMBER, "64", 0.001, 1e6),
    {0},
};

static void check_key_pair(struct loader *loader, const struct section *section, const char *certificate,
                           const char *key)
{
    if (certificate && !key)
        loader_fault(loader, loader_location(loader, section, "tls_certificate"), "tls_certificate needs a tls_key");
    if (key && !certificate)
        loader_fault(loader, loader_location(loader, section, "tls_key"), "tls_key needs a tls_certificate");
}

static void check_exposure(struct loader *loader, const struct section *section, const struct server_config *server)
{
    const char *host = server->listen.host;
    bool loopback = address_is_loopback(host);
    if (!server->auth && !loopback)
        loader_fault(loader, loader_location(loader, section, "auth"),
                     "auth = off is allowed on loopback only, and %s is open to other machines", host);
    else if (!server->auth && server->behind_proxy)
        loader_fault(loader, loader_location(loader, section, "auth"),
                     "auth = off is allowed on loopback only, and behind_proxy lets other machines in");
    if (!loopback && !server->tls_certificate && !server->tls_key && !server->behind_proxy)
        loader_fault(loader, loader_location(loader, section, "listen"),
                     "%s is open to other machines, which needs TLS: set tls_certificate and tls_key, or "
                     "behind_proxy = yes if a proxy in front does TLS",
                     host);
}

static char *place_in_words(struct loader *loader, const struct section *section, const char *key)
{
    struct location location = loader_location(loader, section, key);
    return arena_printf(loader->kept, "%s:%ld", location.file, location.line);
}

static void load_server(struct loader *loader, const struct section *section, struct server_config *server)
{
    keys_apply(loader, section, SERVER_KEYS, server);
    if (loader->kept->exhausted)
        return;
    server->listen_place = place_in_words(loader, section, "listen");
    server->tls_place = place_in_words(loader, section, "tls_certificate");
    server->database_place = place_in_words(loader, section, "database");
    check_key_pair(loader, section, server->tls_certificate, server->tls_key);
    if (server->listen.port == ADDRESS_NO_PORT)
        server->listen.port = HTTP_PORT;
    if (strcasecmp(server->listen.host, "localhost") == 0)
        memcpy(server->listen.host, "127.0.0.1", sizeof "127.0.0.1"); /* which is as long */
    if (address_is_numeric(server->listen.host))
        check_exposure(loader, section, server);
    else
        loader_fault(loader, loader_location(loader, section, "listen"),
                     "listen needs an IP address, not the name '%s'; 0.0.0.0 stands for all of this machine's",
                     server->listen.host);
    if (server->public_url && (!web_origin_length(server->public_url) || strpbrk(server->public_url, "?#") ||
                               strlen(server->public_url) > MOST_URL_BYTES))
        loader_fault(loader, loader_location(loader, section, "public_url"),
                     "public_url must be the address of the page, such as https://monitor.example:8480/");
    const struct setting *model = section_entry(section, "age_model");
    const char *path = model && *model->value ? loader_path(loader, model->value) : NULL;
    struct error error;
    if (path && !age_model_load(path, &server->age_model, &error))
        loader_fault(loader, model->location, "age_model: %s", error.text);
}

static void settle_peer(struct loader *loader, const struct section *section, struct address *peer, int usual_port)
{
    if (!section_entry(section, "connect"))
        loader_fault(loader, section->location, "[%s] needs connect = HOST:PORT", section_kind_name(section->kind));
    else if (peer->host && peer->port == 0)
        loader_fault(loader, loader_location(loader, section, "connect"), "connect needs a port other than 0");
    if (peer->port == ADDRESS_NO_PORT)
        peer->port = usual_port;
}

static void load_mqtt_names(struct loader *loader, const struct section *section, struct mqtt_config *mqtt)
{
    char machine[CONFIG_NAME_CAPACITY + 1] = "";
    if (!mqtt->name && gethostname(machine, sizeof machine - 1) == 0)
        mqtt->name = arena_printf(loader->kept, "%.*s", (int)strcspn(machine, "."), machine);
    keys_check_name(loader, loader_location(loader, section, "name"), mqtt->name ? mqtt->name : "", "/+#,");
    if (mqtt->prefix && (strpbrk(mqtt->prefix, "+#") || *mqtt->prefix == '$' || strchr(mqtt->prefix, '\0')[-1] == '/'))
        loader_fault(loader, loader_location(loader, section, "prefix"),
                     "prefix cannot hold + or #, begin with $ or end with /");
    char *rest = mqtt->nodes ? arena_printf(&loader->scratch, "%s", mqtt->nodes) : NULL;
    for (char *node; (node = strsep(&rest, ","));)
        if (*(node = text_trim(node)))
            keys_check_name(loader, loader_location(loader, section, "nodes"), node, "/+#");
}

static void load_mqtt(struct loader *loader, const struct section *section, struct mqtt_config *mqtt)
{
    keys_apply(loader, section, MQTT_KEYS, mqtt);
    if (!section)
        return;
    const struct setting *role = section_entry(section, "role");
    mqtt->role = role && strcasecmp(role->value, "central") == 0 ? MQTT_CENTRAL : MQTT_NODE;
    if (role && !text_in_list(role->value, "node central"))
        loader_fault(loader, role->location, "role must be node or central, not '%s'", role->value);
    else if (mqtt->nodes && mqtt->role != MQTT_CENTRAL)
        loader_fault(loader, loader_location(loader, section, "nodes"), "nodes needs role = central");
    const struct section *bed = loader->sections[SECTION_BED].first;
    if (bed && mqtt->role == MQTT_CENTRAL)
        loader_fault(loader, bed->location, "a central station has no beds of its own; run a node for them");
    bool has_tls_files = mqtt->tls_ca || mqtt->tls_certificate;
    if (has_tls_files && !mqtt->tls && section_entry(section, "tls"))
        loader_fault(loader, loader_location(loader, section, "tls"), "tls is off, but its files are given");
    mqtt->tls |= has_tls_files;
    check_key_pair(loader, section, mqtt->tls_certificate, mqtt->tls_key);
    settle_peer(loader, section, &mqtt->connect, mqtt->tls ? MQTT_TLS_PORT : MQTT_PORT);
    load_mqtt_names(loader, section, mqtt);
}

static void check_oid(struct loader *loader, const struct section *section, const char *key, const char *oid)
{
    if (oid && oid[strspn(oid, "0123456789.")])
        loader_fault(loader, loader_location(loader, section, key), "%s must be numbers and dots, not '%s'", key, oid);
}

static void load_hl7(struct loader *loader, const struct section *section, struct hl7_config *hl7)
{
    keys_apply(loader, section, HL7_KEYS, hl7);
    if (!section)
        return;
    settle_peer(loader, section, &hl7->connect, HL7_PORT);
    check_oid(loader, section, "observation_oid", hl7->observation_oid);
    check_oid(loader, section, "alert_oid", hl7->alert_oid);
}

void load_services(struct loader *loader)
{
    struct config *config = loader->config;
    load_server(loader, loader->sections[SECTION_SERVER].first, &config->server);
    keys_apply(loader, loader->sections[SECTION_STORAGE].first, STORAGE_KEYS, &config->storage);
    load_mqtt(loader, loader->sections[SECTION_MQTT].first, &config->mqtt);
    load_hl7(loader, loader->sections[SECTION_HL7].first, &config->hl7);
}
