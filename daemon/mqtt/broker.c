#include "mqtt/broker.h"

#include "mqtt/broker_login.h"
#include "util/clock.h"
#include "util/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    KEEP_ALIVE_S = 5,
    READY_BELOW_BYTES = 256 << 10,
    GIVE_UP_AT_BYTES = 32 << 20,
    PACKETS_PER_TURN = 64,
};
static const double RETRY_AFTER_S = 1;
static const double CONNECT_WITHIN_S = 8;

enum broker_phase { WAITING, LOOKING_UP, CONNECTING, CONNECTED, CLOSED };

/* A new one for each connection, since it is freed only when libuv has closed it. */
struct socket_watch {
    uv_poll_t poll;
    int fd; /* a duplicate: libmosquitto closes its own without warning */
    int events;
};

struct broker {
    uv_loop_t *loop;
    struct broker_client client;
    struct broker_login login;
    char *host, *prefix;
    int port;
    char subscription[TOPIC_CAPACITY], will_topic[TOPIC_CAPACITY];
    enum broker_phase phase;
    double phase_since_s;
    struct mosquitto *mosquitto;
    struct socket_watch *watch;
    uv_work_t look_up;
    int look_up_result, look_up_errno;
    unsigned attempts;
    uint64_t messages;
    size_t unsent_bytes;
    bool broken; /* found where the connection could not be taken down at once */
    char cause[200];
    struct error failure;
};

static void enter(struct broker *broker, enum broker_phase phase)
{
    broker->phase = phase;
    broker->phase_since_s = clock_steady_s();
}

/* Keep the first cause, since later ones follow from it. */
static void mark_broken(struct broker *broker, const char *cause)
{
    if (!broker->cause[0])
        snprintf(broker->cause, sizeof broker->cause, "%s", cause);
    broker->broken = true;
}

static void check(struct broker *broker, int code)
{
    if (code != MOSQ_ERR_SUCCESS)
        mark_broken(broker, code == MOSQ_ERR_ERRNO ? strerror(errno) : mosquitto_strerror(code));
}

static void free_watch(uv_handle_t *handle)
{
    close(((struct socket_watch *)handle)->fd);
    free(handle);
}

static void take_down(struct broker *broker)
{
    if (broker->watch)
        uv_close((uv_handle_t *)broker->watch, free_watch);
    mosquitto_destroy(broker->mosquitto);
    broker->watch = NULL;
    broker->mosquitto = NULL;
    error_set(&broker->failure, "No connection to the MQTT broker at %s:%d: %s", broker->host, broker->port,
              broker->cause);
    enter(broker, WAITING);
}

static void on_poll(uv_poll_t *poll, int status, int events);

static void update_watch(struct broker *broker)
{
    bool writing = mosquitto_want_write(broker->mosquitto);
    if (!writing)
        broker->unsent_bytes = 0;
    int events = UV_READABLE | (writing ? UV_WRITABLE : 0);
    if (events != broker->watch->events)
        uv_poll_start(&broker->watch->poll, broker->watch->events = events, on_poll);
}

static void on_poll(uv_poll_t *poll, int status, int events)
{
    struct broker *broker = poll->data;
    if (status < 0) {
        int cause = 0;
        getsockopt(broker->watch->fd, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause});
        mark_broken(broker, strerror(cause ? cause : ECONNRESET));
    }
    /* TLS may hold further packets that the socket no longer shows, so read on while messages come. */
    for (int i = 0; (events & UV_READABLE) && !broker->broken && i < PACKETS_PER_TURN; i++) {
        uint64_t before = broker->messages;
        check(broker, mosquitto_loop_read(broker->mosquitto, 1));
        if (broker->messages == before)
            break;
    }
    if (!broker->broken && mosquitto_want_write(broker->mosquitto))
        check(broker, mosquitto_loop_write(broker->mosquitto, 1));
    if (broker->broken)
        take_down(broker);
    else
        update_watch(broker);
}

static void on_connect(struct mosquitto *mosquitto, void *context, int code)
{
    struct broker *broker = context;
    if (code != 0) {
        mark_broken(broker, mosquitto_connack_string(code));
        return;
    }
    broker->attempts--; /* next time, begin with the kind of address that worked */
    enter(broker, CONNECTED);
    check(broker, mosquitto_subscribe(mosquitto, NULL, broker->subscription, 0));
    broker->client.connected(broker->client.context);
}

static void on_message(struct mosquitto *mosquitto, void *context, const struct mosquitto_message *message)
{
    (void)mosquitto;
    struct broker *broker = context;
    size_t prefix = strlen(broker->prefix);
    broker->messages++;
    if (!message->retain && message->payloadlen > 0 && strlen(message->topic) > prefix)
        broker->client.message(broker->client.context, message->topic + prefix + 1, message->payload,
                               (size_t)message->payloadlen);
}

static void on_log(struct mosquitto *mosquitto, void *context, int level, const char *text)
{
    (void)mosquitto;
    struct broker *broker = context;
    if (level == MOSQ_LOG_ERR && !broker->cause[0]) /* only here does it say what is wrong with a certificate */
        snprintf(broker->cause, sizeof broker->cause, "%s", text);
}

/* Off the loop, since it looks the name up and reads the certificates. */
static void look_up(uv_work_t *work)
{
    struct broker *broker = work->data;
    /* libmosquitto tries only a name's first address. Binding every other time reaches the IPv4 one behind it. */
    const char *bind_to = broker->attempts % 2 == 0 && !strchr(broker->host, ':') ? "0.0.0.0" : NULL;
    broker->look_up_result =
        mosquitto_connect_bind_async(broker->mosquitto, broker->host, broker->port, KEEP_ALIVE_S, bind_to);
    broker->look_up_errno = errno;
}

static void on_looked_up(uv_work_t *work, int status)
{
    (void)status;
    struct broker *broker = work->data;
    if (broker->phase == CLOSED)
        return;
    errno = broker->look_up_errno;
    check(broker, broker->look_up_result);
    int fd = broker->broken ? -1 : fcntl(mosquitto_socket(broker->mosquitto), F_DUPFD_CLOEXEC, 0);
    if (fd < 0) {
        mark_broken(broker, strerror(errno));
        take_down(broker);
        return;
    }
    broker->watch = NEW(struct socket_watch);
    broker->watch->fd = fd;
    uv_poll_init(broker->loop, &broker->watch->poll, fd);
    broker->watch->poll.data = broker;
    enter(broker, CONNECTING);
    update_watch(broker);
}

static void try_to_connect(struct broker *broker)
{
    broker->broken = false;
    broker->cause[0] = '\0';
    broker->attempts++;
    struct error error;
    if (!(broker->mosquitto = broker_login_client(&broker->login, broker, &error))) {
        mark_broken(broker, error.text);
        take_down(broker);
        return;
    }
    if (broker->client.will)
        mosquitto_will_set(broker->mosquitto, broker->will_topic, (int)strlen(broker->client.will), broker->client.will,
                           0, false);
    mosquitto_connect_callback_set(broker->mosquitto, on_connect);
    mosquitto_message_callback_set(broker->mosquitto, on_message);
    mosquitto_log_callback_set(broker->mosquitto, on_log);
    enter(broker, LOOKING_UP);
    uv_queue_work(broker->loop, &broker->look_up, look_up, on_looked_up);
}

struct broker *broker_open(uv_loop_t *loop, const struct mqtt_config *config, const struct broker_client *client,
                           struct error *error)
{
    struct broker *broker = NEW(struct broker);
    *broker = (struct broker){.loop = loop, .client = *client, .port = config->connect.port, .look_up.data = broker};
    broker->host = copy_text(config->connect.host);
    broker->prefix = copy_text(config->prefix);
    snprintf(broker->subscription, TOPIC_CAPACITY, "%s/%s", config->prefix, client->subscription);
    snprintf(broker->will_topic, TOPIC_CAPACITY, "%s/%s", config->prefix, client->will ? client->will_topic : "");
    mosquitto_lib_init();
    if (!broker_login_init(&broker->login, config, error)) {
        broker_free(broker);
        return NULL;
    }
    error_set(&broker->failure, "The MQTT broker at %s:%d has not answered yet", broker->host, broker->port);
    try_to_connect(broker);
    return broker;
}

void broker_close(struct broker *broker)
{
    if (broker->phase != LOOKING_UP)
        take_down(broker); /* without a goodbye, so that the broker sends the will */
    enter(broker, CLOSED);
}

void broker_free(struct broker *broker)
{
    mosquitto_destroy(broker->mosquitto);
    mosquitto_lib_cleanup();
    broker_login_release(&broker->login);
    free(broker->host);
    free(broker->prefix);
    free(broker);
}

void broker_advance(struct broker *broker)
{
    double in_phase_s = clock_steady_s() - broker->phase_since_s;
    if (broker->phase == WAITING && in_phase_s >= RETRY_AFTER_S)
        try_to_connect(broker);
    if (broker->phase != CONNECTING && broker->phase != CONNECTED)
        return;
    if (broker->phase == CONNECTING && in_phase_s > CONNECT_WITHIN_S)
        mark_broken(broker, "it does not answer");
    if (broker->phase == CONNECTED && !broker->broken)
        check(broker, mosquitto_loop_misc(broker->mosquitto));
    if (broker->broken)
        take_down(broker);
    else
        update_watch(broker);
}

const char *broker_failure(const struct broker *broker)
{
    return broker->phase == CONNECTED ? NULL : broker->failure.text;
}

bool broker_is_ready(const struct broker *broker)
{
    return broker->phase == CONNECTED && !broker->broken && broker->unsent_bytes < READY_BELOW_BYTES;
}

void broker_publish(struct broker *broker, const char *topic, const void *payload, size_t size)
{
    if (broker->phase != CONNECTED || broker->broken)
        return;
    if ((broker->unsent_bytes += size) > GIVE_UP_AT_BYTES) {
        mark_broken(broker, "it does not take what is sent");
        return;
    }
    char whole[2 * TOPIC_CAPACITY];
    snprintf(whole, sizeof whole, "%s/%s", broker->prefix, topic);
    check(broker, mosquitto_publish(broker->mosquitto, NULL, whole, (int)size, payload, 0, false));
    if (!broker->broken)
        update_watch(broker);
}
