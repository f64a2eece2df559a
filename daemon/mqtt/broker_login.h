/* Who this station is to the broker: its client id, credentials and certificates. */
#pragma once

#include "config/config.h"

#include <mosquitto.h>

struct broker_login {
    char client_id[CONFIG_NAME_CAPACITY + 16];
    char *user, *password;
    bool tls;
    char *tls_ca, *tls_certificate, *tls_key;
};

/* Reads the credentials and tries the rest. Release it also after a failure. */
bool broker_login_init(struct broker_login *login, const struct mqtt_config *config, struct error *error);
void broker_login_release(struct broker_login *login);
/* A client that is ready to connect. */
struct mosquitto *broker_login_client(const struct broker_login *login, void *context, struct error *error);
