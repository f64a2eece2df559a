#include "http/listener.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

enum {
    BACKLOG = 1024,
    ACCEPTS_PER_TURN = 8, /* so that a flood of handshakes cannot starve the beds */
    /* By default the kernel buffers megabytes, which would hide a stalled client and delay an alert. */
    SEND_BUFFER_BYTES = 128 << 10,
};

static void set_option(int fd, int level, int option, int value)
{
    setsockopt(fd, level, option, &value, sizeof value);
}

static void accept_waiting(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    struct listener *listener = poll->data;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        struct sockaddr_storage from;
        socklen_t size = sizeof from;
        int fd = accept4(listener->fd, (struct sockaddr *)&from, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
                uv_poll_stop(poll);
            return;
        }
        char peer[ADDRESS_CAPACITY] = "";
        uv_ip_name((struct sockaddr *)&from, peer, sizeof peer);
        set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
        set_option(fd, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER_BYTES);
        listener->accepted(listener->context, fd, peer);
    }
}

static const char *advice_for(int code)
{
    if (code == EADDRINUSE)
        return ". Another hrtd or another program has that port: stop it, or change listen in [server]";
    if (code == EADDRNOTAVAIL)
        return ". This machine has no such address";
    return code == EACCES ? ". A port below 1024 needs CAP_NET_BIND_SERVICE" : "";
}

bool listener_open(struct listener *listener, uv_loop_t *loop, const struct address *address, struct error *error)
{
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } at;
    bool is_v4 = uv_ip4_addr(address->host, address->port, &at.v4) == 0;
    if (!is_v4 && uv_ip6_addr(address->host, address->port, &at.v6) != 0)
        return error_set(error, "cannot listen on '%s', which is not a numeric address", address->host);
    socklen_t size = is_v4 ? sizeof at.v4 : sizeof at.v6;
    int fd = socket(at.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0)
        set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
    if (fd < 0 || bind(fd, &at.any, size) != 0 || listen(fd, BACKLOG) != 0 || getsockname(fd, &at.any, &size) != 0 ||
        uv_poll_init_socket(loop, &listener->poll, fd) != 0) {
        int code = errno;
        if (fd >= 0)
            close(fd);
        return error_set(error, "cannot listen on %s port %d: %s%s", address->host, address->port, strerror(code),
                         advice_for(code));
    }
    listener->fd = fd;
    listener->port = ntohs(is_v4 ? at.v4.sin_port : at.v6.sin6_port);
    listener->poll.data = listener;
    listener_resume(listener);
    return true;
}

void listener_resume(struct listener *listener)
{
    if (!uv_is_active((uv_handle_t *)&listener->poll))
        uv_poll_start(&listener->poll, UV_READABLE, accept_waiting);
}

void listener_close(struct listener *listener)
{
    uv_close((uv_handle_t *)&listener->poll, NULL);
    close(listener->fd);
}
