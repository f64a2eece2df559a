#include "webhook/http_client.h"

#include "util/memory.h"
#include "webhook/libcurl.h"

struct http_client {
    uv_timer_t timer; /* first, so that closing it frees the client */
    CURLM *multi;
};

struct http_transfer {
    struct http_client *client;
    CURL *easy;
    struct curl_slist *headers;
    bool only_connects;
    http_callback *done;
    void *context;
};

struct watched_socket {
    uv_poll_t poll; /* first, as above */
    struct http_client *client;
    curl_socket_t socket;
};

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

static const char *failure_words(CURLcode code)
{
    switch (code) {
    case CURLE_COULDNT_RESOLVE_HOST:
        return "its name cannot be looked up";
    case CURLE_COULDNT_RESOLVE_PROXY:
        return "the proxy's name cannot be looked up";
    case CURLE_COULDNT_CONNECT:
        return "it cannot be reached, or refuses the connection";
    case CURLE_OPERATION_TIMEDOUT:
        return "it does not answer in time";
    case CURLE_PEER_FAILED_VERIFICATION:
        return "its certificate is not trusted, has expired or is for another name";
    case CURLE_SSL_CACERT_BADFILE:
        return "the file of trusted certificates cannot be read";
    case CURLE_SSL_CONNECT_ERROR:
        return "no encrypted connection can be made to it";
    case CURLE_GOT_NOTHING:
    case CURLE_RECV_ERROR:
    case CURLE_SEND_ERROR:
        return "it hangs up without an answer";
    default:
        return curl.easy_strerror(code);
    }
}

static struct http_result result_of(const struct http_transfer *transfer, CURLcode code)
{
    enum { LEAST_STATUS = 200, REDIRECTS = 300, FAULTS = 400 };
    long status = 0, sent_bytes = 0;
    curl_off_t retry_after_s = 0;
    curl.easy_getinfo(transfer->easy, CURLINFO_RESPONSE_CODE, &status);
    curl.easy_getinfo(transfer->easy, CURLINFO_REQUEST_SIZE, &sent_bytes);
    curl.easy_getinfo(transfer->easy, CURLINFO_RETRY_AFTER, &retry_after_s);
    struct http_result result = {HTTP_REFUSED, (double)retry_after_s, ""};
    if (transfer->only_connects ? code == CURLE_OK : status >= LEAST_STATUS && status < REDIRECTS) {
        result.outcome = HTTP_ACCEPTED;
    } else if (status >= REDIRECTS) {
        snprintf(result.failure, sizeof result.failure, "it answers %ld%s", status,
                 status < FAULTS ? ", and redirects are not followed" : "");
    } else {
        result.outcome = sent_bytes && !transfer->only_connects ? HTTP_UNANSWERED : HTTP_NOT_CONNECTED;
        text_copy(result.failure, sizeof result.failure, failure_words(code));
    }
    return result;
}

static void act(struct http_client *client, curl_socket_t socket, int events)
{
    int count;
    curl.multi_socket_action(client->multi, socket, events, &count);
    for (const CURLMsg *message; (message = curl.multi_info_read(client->multi, &count));) {
        char *private;
        curl.easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &private);
        struct http_transfer *transfer = (struct http_transfer *)private, ended = *transfer;
        struct http_result result = result_of(transfer, message->data.result);
        http_transfer_cancel(transfer);
        ended.done(ended.context, &result);
    }
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    const struct watched_socket *watched = (struct watched_socket *)poll;
    act(watched->client, watched->socket,
        status < 0 ? CURL_CSELECT_ERR
                   : (events & UV_READABLE ? CURL_CSELECT_IN : 0) | (events & UV_WRITABLE ? CURL_CSELECT_OUT : 0));
}

static int watch_socket(CURL *easy, curl_socket_t socket, int wanted, void *context, void *socket_context)
{
    (void)easy;
    struct http_client *client = context;
    struct watched_socket *watched = socket_context;
    if (wanted == CURL_POLL_REMOVE) {
        if (watched)
            uv_close((uv_handle_t *)watched, free_handle);
        return 0;
    }
    if (!watched) {
        watched = NEW(struct watched_socket);
        *watched = (struct watched_socket){.client = client, .socket = socket};
        if (uv_poll_init_socket(client->timer.loop, &watched->poll, socket) != 0) {
            free(watched);
            return 0; /* the transfer then runs into its time limit */
        }
        curl.multi_assign(client->multi, socket, watched);
    }
    uv_poll_start(&watched->poll,
                  (wanted & CURL_POLL_IN ? UV_READABLE : 0) | (wanted & CURL_POLL_OUT ? UV_WRITABLE : 0), on_ready);
    return 0;
}

static void on_timer(uv_timer_t *timer)
{
    act((struct http_client *)timer, CURL_SOCKET_TIMEOUT, 0);
}

/* libuv would run a timer of 0 ms again and again before it reads. */
static int set_timer(CURLM *multi, long wait_ms, void *timer)
{
    (void)multi;
    if (wait_ms < 0)
        uv_timer_stop(timer);
    else
        uv_timer_start(timer, on_timer, wait_ms ? (uint64_t)wait_ms : 1, 0);
    return 0;
}

struct http_client *http_client_new(uv_loop_t *loop)
{
    if (!libcurl_load())
        return NULL;
    struct http_client *client = NEW(struct http_client);
    uv_timer_init(loop, &client->timer);
    client->multi = must_have(curl.multi_init());
    curl.multi_setopt(client->multi, CURLMOPT_SOCKETFUNCTION, watch_socket);
    curl.multi_setopt(client->multi, CURLMOPT_SOCKETDATA, client);
    curl.multi_setopt(client->multi, CURLMOPT_TIMERFUNCTION, set_timer);
    curl.multi_setopt(client->multi, CURLMOPT_TIMERDATA, &client->timer);
    return client;
}

void http_client_close(struct http_client *client)
{
    curl.multi_cleanup(client->multi);
    uv_close((uv_handle_t *)client, free_handle);
}

static size_t discard(char *bytes, size_t size, size_t count, void *context)
{
    (void)bytes, (void)context;
    return size * count;
}

/* A bundle of authorities is parsed whole for each connection, which holds up the loop. A folder is searched by name.
 */
static void choose_authorities(CURL *easy, const char *tls_ca)
{
    char *folder = NULL;
    curl.easy_getinfo(easy, CURLINFO_CAPATH, &folder);
    if (tls_ca || folder)
        curl.easy_setopt(easy, CURLOPT_CAINFO, tls_ca);
    if (tls_ca)
        curl.easy_setopt(easy, CURLOPT_CAPATH, NULL);
    curl.easy_setopt(easy, CURLOPT_CA_CACHE_TIMEOUT, 0L);
}

struct http_transfer *http_client_post(struct http_client *client, const struct http_request *request,
                                       http_callback *done, void *context)
{
    struct http_transfer *transfer = NEW(struct http_transfer);
    CURL *easy = must_have(curl.easy_init());
    *transfer = (struct http_transfer){client,         easy, http_add_header(request->headers, "Expect:"),
                                       !request->body, done, context};
    curl.easy_setopt(easy, CURLOPT_PRIVATE, transfer);
    curl.easy_setopt(easy, CURLOPT_URL, request->url);
    curl.easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
    curl.easy_setopt(easy, CURLOPT_PROXY, request->proxy ? request->proxy : ""); /* never the environment's */
    curl.easy_setopt(easy, CURLOPT_USERAGENT, "hrtd/" HRTD_VERSION);
    curl.easy_setopt(easy, CURLOPT_HTTPHEADER, transfer->headers);
    curl.easy_setopt(easy, CURLOPT_WRITEFUNCTION, discard);
    curl.easy_setopt(easy, CURLOPT_TIMEOUT_MS, (long)(1000 * request->timeout_s));
    curl.easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl.easy_setopt(easy, CURLOPT_QUICK_EXIT, 1L);   /* or a time-out would wait for a name look-up that hangs */
    curl.easy_setopt(easy, CURLOPT_FORBID_REUSE, 1L); /* an idle connection may have died unseen */
    choose_authorities(easy, request->tls_ca);
    if (request->body)
        curl.easy_setopt(easy, CURLOPT_COPYPOSTFIELDS, request->body);
    else
        curl.easy_setopt(easy, CURLOPT_CONNECT_ONLY, 1L);
    curl.multi_add_handle(client->multi, easy);
    return transfer;
}

void http_transfer_cancel(struct http_transfer *transfer)
{
    curl.multi_remove_handle(transfer->client->multi, transfer->easy);
    curl.easy_cleanup(transfer->easy);
    curl.slist_free_all(transfer->headers);
    free(transfer);
}

struct curl_slist *http_add_header(struct curl_slist *headers, const char *line)
{
    return must_have(curl.slist_append(headers, line));
}
