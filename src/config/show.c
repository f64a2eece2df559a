#include "config/show.h"

#include "config/notices.h"
#include "device/protocol.h"

#include <string.h>

static void show_address(const char *what, const struct address *address, FILE *out)
{
    bool ipv6 = strchr(address->host, ':');
    fprintf(out, "%s %s%s%s:%d", what, ipv6 ? "[" : "", address->host, ipv6 ? "]" : "", address->port);
}

static void show_services(const struct config *config, FILE *out)
{
    const struct server_config *server = &config->server;
    const struct storage_config *storage = &config->storage;
    show_address("server on", &server->listen, out);
    fprintf(out, ", auth %s, TLS %s\n", server->auth ? "on" : "off",
            server->tls_certificate ? "on"
            : server->behind_proxy  ? "by a proxy"
                                    : "off");
    fprintf(out, "database %s: waves %g days, details %g, results %g, size %g MB (0 is no limit)\n", server->database,
            storage->keep_waves_days, storage->keep_details_days, storage->keep_results_days, storage->max_size_mb);
    if (config->mqtt.connect.host) {
        show_address("mqtt to", &config->mqtt.connect, out);
        fprintf(out, " as %s '%s', TLS %s\n", config->mqtt.role == MQTT_CENTRAL ? "central station" : "node",
                config->mqtt.name, config->mqtt.tls ? "on" : "off");
    }
    if (config->hl7.connect.host) {
        show_address("hl7 to", &config->hl7.connect, out);
        fprintf(out, ", observations every %g s, alerts from %s priority\n", config->hl7.interval_s,
                priority_name(config->hl7.priority));
    }
    for (const struct webhook_config *each = config->webhooks; each < config->webhooks + config->webhook_count; each++)
        fprintf(out, "webhook '%s' to %s: from %s priority, in %s, after %g s, %s names\n", each->name, each->origin,
                priority_name(each->priority), each->unit ? each->unit : "every unit", each->after_s,
                each->names ? "with" : "without");
}

static void show_profile(const struct profile_config *profile, FILE *out)
{
    fprintf(out, "profile '%s': ppg_method %s\n", profile->name, ppg_method_name(profile->ppg_method));
    for (size_t i = 0; i < limit_count(); i++) {
        fprintf(out, "  %s = %g", limit_info(i)->key, profile->limits.value[i]);
        if (limit_info(i)->per_patient)
            fprintf(out, " (%g..%g)", profile->patient_min.value[i], profile->patient_max.value[i]);
        fputc('\n', out);
    }
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        char key[CONFIG_NAME_CAPACITY];
        notice_key(condition, false, key);
        if (condition_has_notice(condition))
            fprintf(out, "  %s = %s (quietest %s)\n", key, notice_name(profile->limits.notice[condition]),
                    notice_name(profile_quietest_notice(profile, condition)));
    }
}

static bool is_used(const struct config *config, const struct profile_config *profile)
{
    for (size_t i = 0; i < config->bed_count; i++)
        if (config->beds[i].profile == profile)
            return true;
    return false;
}

void config_show(const struct config *config, FILE *out)
{
    show_services(config, out);
    for (size_t i = 0; i < config->profile_count; i++)
        if (is_used(config, &config->profiles[i]))
            show_profile(&config->profiles[i], out);
    for (const struct bed_config *bed = config->beds; bed < config->beds + config->bed_count; bed++) {
        fprintf(out, "bed '%s': profile '%s'", bed->name, bed->profile->name);
        if (bed->unit)
            fprintf(out, ", unit '%s'", bed->unit);
        fputc('\n', out);
    }
    for (size_t i = 0; i < config->device_count; i++) {
        const struct device_config *device = &config->devices[i];
        fprintf(out, "device '%s': bed '%s', %s at %g Hz and %d baud on %s\n", device->name, device->bed->name,
                device->settings.protocol->name, device->settings.rate_hz, device->settings.baud, device->port);
    }
}
