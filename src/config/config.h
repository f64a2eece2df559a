/* The settings of docs/configuration.md, read and checked. Paths are absolute, resolved against the main file's folder.
 * A string that was not given and has no default is NULL. */
#pragma once

#include "alarm/limits.h"
#include "config/template.h"
#include "device/settings.h"
#include "ppg/ppg.h"
#include "vascular/age.h"

#define CONFIG_DEFAULT_PATH "/etc/hrtd/hrtd.conf"

enum { CONFIG_NAME_CAPACITY = 64 }; /* bytes of a bed's, device's, unit's or node's name, with the terminator */

struct address {
    char *host; /* without brackets */
    int port;
};

struct server_config {
    struct address listen; /* a numeric host; port 0 lets the system choose */
    char *database;
    bool auth;
    char *tls_certificate;
    char *tls_key;
    bool behind_proxy;          /* a proxy in front does TLS */
    char *hosts;                /* further names that browsers may use for this server, comma-separated */
    char *public_url;           /* of the page, for the links in webhooks' messages */
    int max_clients;            /* 256 */
    int session_hours;          /* 12 */
    struct age_model age_model; /* all zeros without one */
    /* "FILE:LINE" of these keys, for faults that are found later: */
    char *listen_place, *tls_place, *database_place;
};

struct storage_config {
    double keep_waves_days;   /* 30 */
    double keep_details_days; /* 90: beats and per-second numbers */
    double keep_results_days; /* 0, for ever: encounters, turbulence, alerts, audit */
    double max_size_mb;       /* 0, no limit */
};

struct profile_config {
    char *name;
    enum ppg_method ppg_method;
    struct alarm_limits limits;
    struct alarm_limits patient_min, patient_max; /* KEY_range = LOW..HIGH */
    enum notice quietest[CONDITION_COUNT];        /* notice_KIND_quietest */
};

/* That nurses may choose for one patient. They can always return to the profile's own. */
static inline enum notice profile_quietest_notice(const struct profile_config *profile, enum condition condition)
{
    return notice_quieter(profile->quietest[condition], profile->limits.notice[condition]);
}

struct bed_config {
    char *name; /* holds no '/' */
    char *unit;
    const struct profile_config *profile;
};

struct device_config {
    char *name;
    const struct bed_config *bed; /* which has at most one device for each source, all on one kind of clock */
    char *port;                   /* a path or tcp://host:port */
    char *capture;                /* a file that gets the raw bytes */
    struct device_settings settings;
};

enum mqtt_role { MQTT_NODE, MQTT_CENTRAL };

struct mqtt_config {
    struct address connect; /* host NULL without [mqtt] */
    enum mqtt_role role;
    char *name;   /* of this node or central station; holds none of / + # */
    char *prefix; /* of every topic: "hrtd" */
    char *nodes;  /* central: the nodes that must be there, comma-separated; others are learned */
    bool tls;
    char *tls_ca, *tls_certificate, *tls_key;
    char *credentials; /* a file of one line, user:password */
    double outbox_mb;  /* 256 */
};

struct hl7_config {
    struct address connect; /* host NULL without [hl7] */
    double interval_s;      /* 60; 0 for alerts only */
    enum priority priority; /* alerts of this and above are sent */
    double ack_timeout_s;   /* 10 */
    char *sending_application, *sending_facility, *receiving_application, *receiving_facility;
    char *observation_oid; /* 1.3.6.1.4.1.19376.1.6.4.1 */
    char *alert_oid;       /* 1.3.6.1.4.1.19376.1.6.4.4 */
    double outbox_mb;      /* 64 */
};

/* `url`, `body` and the headers are templates. */
struct webhook_config {
    char *name;
    char *url;
    char *origin;           /* the url's scheme, host and port, which may be shown */
    enum priority priority; /* this and above */
    char *unit;             /* one or several, comma-separated */
    double after_s;
    bool follow_ups; /* an alert's answer and end are sent too */
    bool names;      /* of the patient, and of who answered */
    char *content_type;
    enum escaping escaping;
    char *body, *body_file; /* the file's text is in `body`. Without either, the body is hrtd's own */
    char **headers;         /* whole lines */
    size_t header_count;
    char *secret_file;
    char *secret; /* NULL if the file may not be read */
    char *tls_ca, *proxy;
    double timeout_s;
};

bool webhook_takes_unit(const struct webhook_config *webhook, const char *unit);

struct config {
    struct server_config server;
    struct storage_config storage;
    struct mqtt_config mqtt;
    struct hl7_config hl7;
    struct profile_config *profiles; /* the built-in ones too */
    size_t profile_count;
    struct bed_config *beds; /* in the order written */
    size_t bed_count;
    struct device_config *devices;
    size_t device_count;
    struct webhook_config *webhooks;
    size_t webhook_count;
};

/* Reads the file and the conf.d beside it. On any fault it calls back with each, as "FILE:LINE: cause", and returns
 * NULL. */
struct config *config_load(const char *path, void (*fault)(void *context, const char *message), void *context);
/* For one more owner, who also calls config_free. All owners must be on one thread. */
struct config *config_keep(const struct config *config);
void config_free(struct config *config);
