#include "mqtt/broker_login.h"

#include "base/text.h"
#include "util/memory.h"

#include <errno.h>

static bool read_credentials(struct broker_login *login, const char *path, struct error *error)
{
    struct text_file *file = text_open(path, error);
    char *line;
    enum text_step step = file ? text_read_line(file, &line, error) : TEXT_FAILED;
    char *colon = step == TEXT_LINE ? strchr(line, ':') : NULL;
    if (colon) {
        *colon = '\0';
        login->user = copy_text(text_trim(line));
        login->password = copy_text(colon + 1);
    } else if (step != TEXT_FAILED) {
        error_set(error, "%s:1: the MQTT credentials must be one line, user:password", path);
    }
    if (file)
        text_close(file);
    return colon != NULL;
}

bool broker_login_init(struct broker_login *login, const struct mqtt_config *config, struct error *error)
{
    snprintf(login->client_id, sizeof login->client_id, "hrtd-%s-%s", config->role == MQTT_NODE ? "node" : "central",
             config->name);
    login->tls = config->tls;
    login->tls_ca = copy_text(config->tls_ca);
    login->tls_certificate = copy_text(config->tls_certificate);
    login->tls_key = copy_text(config->tls_key);
    if (config->credentials && !read_credentials(login, config->credentials, error))
        return false;
    struct mosquitto *trial = broker_login_client(login, NULL, error);
    mosquitto_destroy(trial);
    return trial != NULL;
}

void broker_login_release(struct broker_login *login)
{
    free(login->user);
    free(login->password);
    free(login->tls_ca);
    free(login->tls_certificate);
    free(login->tls_key);
}

static bool set_up(struct mosquitto *client, const struct broker_login *login, struct error *error)
{
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    if (login->user && mosquitto_username_pw_set(client, login->user, login->password) != MOSQ_ERR_SUCCESS)
        return error_set(error, "the user in the MQTT credentials is no valid UTF-8");
    if (login->tls && mosquitto_tls_set(client, login->tls_ca, login->tls_ca ? NULL : "/etc/ssl/certs",
                                        login->tls_certificate, login->tls_key, NULL) != MOSQ_ERR_SUCCESS)
        return error_set(error, "one of [mqtt]'s tls_ca, tls_certificate and tls_key cannot be read");
    return true;
}

struct mosquitto *broker_login_client(const struct broker_login *login, void *context, struct error *error)
{
    struct mosquitto *client = mosquitto_new(login->client_id, true, context);
    if (client ? set_up(client, login, error) : error_set(error, "no MQTT client could be made: %s", strerror(errno)))
        return client;
    mosquitto_destroy(client);
    return NULL;
}
