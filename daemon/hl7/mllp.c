#include "hl7/mllp.h"

#include "util/clock.h"
#include "util/memory.h"

enum { FRAME_START = 0x0b, FRAME_END = 0x1c, ANSWER_CAPACITY = 8192, KEEP_ALIVE_S = 30 };
static const double RETRY_AFTER_S = 1;
static const double CONNECT_WITHIN_S = 5;

enum mllp_phase { WAITING, LOOKING_UP, CONNECTING, CONNECTED, CLOSED };

/* A new one for each try, since it is freed only when libuv has closed it. */
struct mllp_connection {
    uv_tcp_t tcp;
    uv_connect_t connecting;
};

struct mllp {
    uv_loop_t *loop;
    struct mllp_client client;
    char *host, port[8];
    enum mllp_phase phase;
    double phase_since_s;
    uv_getaddrinfo_t look_up;
    unsigned failed_tries; /* picks among a name's addresses */
    struct mllp_connection *connection;
    char input[4096];
    char answer[ANSWER_CAPACITY]; /* the start of a longer one, which is where its MSA stands */
    size_t answer_length;
    bool in_frame;
    char failure[128];
};

static void enter(struct mllp *mllp, enum mllp_phase phase)
{
    mllp->phase = phase;
    mllp->phase_since_s = clock_steady_s();
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

void mllp_hang_up(struct mllp *mllp, const char *cause)
{
    if (mllp->connection)
        uv_close((uv_handle_t *)mllp->connection, free_handle);
    mllp->connection = NULL;
    mllp->failed_tries += mllp->phase != CONNECTED;
    snprintf(mllp->failure, sizeof mllp->failure, "%s", cause);
    enter(mllp, WAITING);
}

static void lend_input(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    struct mllp *mllp = handle->data;
    *buffer = uv_buf_init(mllp->input, sizeof mllp->input);
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buffer)
{
    struct mllp *mllp = stream->data;
    if (count < 0)
        mllp_hang_up(mllp, count == UV_EOF ? "it closed the connection" : uv_strerror((int)count));
    for (ssize_t i = 0; i < count && mllp->phase == CONNECTED; i++) {
        char byte = buffer->base[i];
        if (byte == FRAME_START) {
            mllp->in_frame = true;
            mllp->answer_length = 0;
        } else if (byte == FRAME_END && mllp->in_frame) {
            mllp->in_frame = false;
            mllp->answer[mllp->answer_length] = '\0';
            mllp->client.message(mllp->client.context, mllp->answer);
        } else if (mllp->in_frame && mllp->answer_length < ANSWER_CAPACITY - 1) {
            mllp->answer[mllp->answer_length++] = byte;
        }
    }
}

static void on_connect(uv_connect_t *request, int status)
{
    if (status == UV_ECANCELED)
        return;
    struct mllp *mllp = request->handle->data;
    if (status < 0) {
        mllp_hang_up(mllp, uv_strerror(status));
        return;
    }
    uv_tcp_nodelay(&mllp->connection->tcp, 1);
    uv_tcp_keepalive(&mllp->connection->tcp, 1, KEEP_ALIVE_S);
    uv_read_start(request->handle, lend_input, on_read);
    mllp->in_frame = false;
    enter(mllp, CONNECTED);
    mllp->client.connected(mllp->client.context);
}

static void connect_to(struct mllp *mllp, const struct addrinfo *first)
{
    const struct addrinfo *address = first;
    for (unsigned i = 0; i < mllp->failed_tries % 12; i++) /* 12 goes round lists of up to four evenly */
        address = address->ai_next ? address->ai_next : first;
    mllp->connection = NEW(struct mllp_connection);
    uv_tcp_init(mllp->loop, &mllp->connection->tcp);
    mllp->connection->tcp.data = mllp;
    enter(mllp, CONNECTING);
    int status = uv_tcp_connect(&mllp->connection->connecting, &mllp->connection->tcp, address->ai_addr, on_connect);
    if (status < 0)
        mllp_hang_up(mllp, uv_strerror(status));
}

static void on_looked_up(uv_getaddrinfo_t *request, int status, struct addrinfo *addresses)
{
    struct mllp *mllp = request->data;
    if (mllp->phase != CLOSED && status < 0)
        mllp_hang_up(mllp, uv_strerror(status));
    else if (mllp->phase != CLOSED)
        connect_to(mllp, addresses);
    uv_freeaddrinfo(addresses);
}

static void look_up(struct mllp *mllp)
{
    enter(mllp, LOOKING_UP);
    int status = uv_getaddrinfo(mllp->loop, &mllp->look_up, on_looked_up, mllp->host, mllp->port,
                                &(struct addrinfo){.ai_socktype = SOCK_STREAM});
    if (status < 0)
        mllp_hang_up(mllp, uv_strerror(status));
}

struct mllp *mllp_open(uv_loop_t *loop, const struct address *address, const struct mllp_client *client)
{
    struct mllp *mllp = NEW(struct mllp);
    mllp->loop = loop;
    mllp->client = *client;
    mllp->host = copy_text(address->host);
    mllp->look_up.data = mllp;
    snprintf(mllp->port, sizeof mllp->port, "%d", address->port);
    snprintf(mllp->failure, sizeof mllp->failure, "it has not answered yet");
    look_up(mllp);
    return mllp;
}

void mllp_close(struct mllp *mllp)
{
    mllp_hang_up(mllp, "hrtd is stopping");
    enter(mllp, CLOSED);
}

void mllp_free(struct mllp *mllp)
{
    free(mllp->host);
    free(mllp);
}

void mllp_advance(struct mllp *mllp)
{
    double in_phase_s = clock_steady_s() - mllp->phase_since_s;
    if (mllp->phase == WAITING && in_phase_s >= RETRY_AFTER_S)
        look_up(mllp);
    else if (mllp->phase == CONNECTING && in_phase_s >= CONNECT_WITHIN_S)
        mllp_hang_up(mllp, "it does not answer");
}

const char *mllp_failure(const struct mllp *mllp)
{
    return mllp->phase == CONNECTED ? NULL : mllp->failure;
}

/* A failed write shows as a failed read, or as an acknowledgement that never comes. */
static void on_written(uv_write_t *request, int status)
{
    (void)status;
    free(request);
}

void mllp_send(struct mllp *mllp, const char *text, size_t length)
{
    uv_write_t *request = must_have(malloc(sizeof *request + length + 3));
    char *frame = (char *)(request + 1);
    frame[0] = FRAME_START;
    memcpy(frame + 1, text, length);
    frame[length + 1] = FRAME_END;
    frame[length + 2] = '\r';
    uv_buf_t buffer = uv_buf_init(frame, (unsigned)length + 3);
    if (!mllp->connection || uv_write(request, (uv_stream_t *)mllp->connection, &buffer, 1, on_written) < 0)
        free(request);
}
