#include "port/line.h"

#include "config/address.h"

#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

static const char TCP_SCHEME[] = "tcp://";
enum { FIRST_PTY_MAJOR = 136, LAST_PTY_MAJOR = 143, CONNECT_TIMEOUT_MS = 4000 };

static bool is_tcp(const char *port)
{
    return strncasecmp(port, TCP_SCHEME, strlen(TCP_SCHEME)) == 0;
}

static bool is_pseudo_terminal(const struct stat *status)
{
    return major(status->st_rdev) >= FIRST_PTY_MAJOR && major(status->st_rdev) <= LAST_PTY_MAJOR;
}

bool line_opens_slowly(const char *port)
{
    struct stat status;
    return is_tcp(port) || (stat(port, &status) == 0 && S_ISCHR(status.st_mode) && !is_pseudo_terminal(&status));
}

/* Returns false. */
static bool blame_errno(const char *port, struct port_status *status)
{
    char text[128];
    if (errno == ENOENT || errno == ENODEV || errno == ENXIO)
        port_status_set(status, PORT_MISSING, "Plug the device in, or find its port with 'hrtd ports'.",
                        "%s is not there", port);
    else if (errno == EACCES || errno == EPERM)
        port_status_set(status, PORT_DENIED, "Add the user that runs hrtd to the group dialout.",
                        "no permission to open %s", port);
    else if (errno == EWOULDBLOCK || errno == EBUSY)
        port_status_set(status, PORT_BUSY, "Stop the other program, which may be a second hrtd or ModemManager.",
                        "%s is in use by another program", port);
    else
        port_status_set(status, PORT_FAILED, errno == EMFILE ? "Raise the limit on open files." : NULL,
                        "%s cannot be opened: %s", port, strerror_r(errno, text, sizeof text));
    return false;
}

static bool refuse_as_no_port(const char *port, struct port_status *status)
{
    port_status_set(status, PORT_FAILED, "Find the device's port with 'hrtd ports'.", "%s is not a serial port", port);
    return false;
}

/* libserialport refuses pseudo-terminals, which in turn have no speed or parity. */
static bool open_pseudo_terminal(struct line *line, const char *port, struct port_status *status)
{
    struct termios modes;
    line->fd = open(port, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (line->fd < 0 || flock(line->fd, LOCK_EX | LOCK_NB) != 0 || tcgetattr(line->fd, &modes) != 0)
        return blame_errno(port, status);
    cfmakeraw(&modes);
    modes.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    return tcsetattr(line->fd, TCSANOW, &modes) == 0 || blame_errno(port, status);
}

static bool open_serial(struct line *line, const char *port, const struct line_settings *settings,
                        struct port_status *status)
{
    /* libserialport takes no links, and a stable name points elsewhere after each replug. */
    char device[PATH_MAX];
    if (!realpath(port, device))
        return blame_errno(port, status);
    if (sp_get_port_by_name(device, &line->serial) != SP_OK) {
        line->serial = NULL;
        return refuse_as_no_port(port, status);
    }
    if (sp_open(line->serial, SP_MODE_READ_WRITE) != SP_OK || sp_get_port_handle(line->serial, &line->fd) != SP_OK)
        return errno == ENOTTY ? refuse_as_no_port(port, status) : blame_errno(port, status);
    if (flock(line->fd, LOCK_EX | LOCK_NB) != 0 || fcntl(line->fd, F_SETFD, FD_CLOEXEC) != 0)
        return blame_errno(port, status);
    /* XON and XOFF are ordinary data. Some cables draw their power from DTR and RTS. */
    if (sp_set_baudrate(line->serial, settings->baud) != SP_OK || sp_set_bits(line->serial, 8) != SP_OK ||
        sp_set_parity(line->serial, settings->odd_parity ? SP_PARITY_ODD : SP_PARITY_NONE) != SP_OK ||
        sp_set_stopbits(line->serial, 1) != SP_OK || sp_set_flowcontrol(line->serial, SP_FLOWCONTROL_NONE) != SP_OK) {
        port_status_set(status, PORT_FAILED, "Check baud, or try another adapter.", "%s does not accept %d baud, 8%c1",
                        port, settings->baud, settings->odd_parity ? 'O' : 'N');
        return false;
    }
    sp_set_dtr(line->serial, SP_DTR_ON);
    sp_set_rts(line->serial, SP_RTS_ON);
    return true;
}

/* Returns 0, or the error's number. */
static int connect_to(struct line *line, const struct addrinfo *address)
{
    line->fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (line->fd < 0)
        return errno;
    int failure = connect(line->fd, address->ai_addr, address->ai_addrlen) == 0 ? 0 : errno;
    if (failure == EINPROGRESS) {
        failure = ETIMEDOUT;
        if (poll(&(struct pollfd){.fd = line->fd, .events = POLLOUT}, 1, CONNECT_TIMEOUT_MS) > 0)
            getsockopt(line->fd, SOL_SOCKET, SO_ERROR, &failure, &(socklen_t){sizeof failure});
    }
    if (failure)
        line_close(line);
    else
        setsockopt(line->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return failure;
}

static bool open_tcp(struct line *line, const char *port, struct port_status *status)
{
    static const char ADVICE[] = "Check the address, and that the device server offers the port as raw TCP.";
    char host[ADDRESS_HOST_CAPACITY], service[16], text[128];
    int number = ADDRESS_NO_PORT;
    struct error error;
    if (!address_parse("port", port + strlen(TCP_SCHEME), host, &number, &error) || number == ADDRESS_NO_PORT) {
        port_status_set(status, PORT_FAILED, NULL, "%s does not read tcp://HOST:PORT", port);
        return false;
    }
    snprintf(service, sizeof service, "%d", number);
    struct addrinfo *addresses;
    int failure = getaddrinfo(host, service, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &addresses);
    if (failure) {
        port_status_set(status, PORT_UNREACHABLE, ADVICE, "%s cannot be looked up: %s", host, gai_strerror(failure));
        return false;
    }
    for (const struct addrinfo *address = addresses; address && line->fd < 0; address = address->ai_next)
        failure = connect_to(line, address);
    freeaddrinfo(addresses);
    if (failure)
        port_status_set(status, PORT_UNREACHABLE, ADVICE, "no connection to %s: %s", port,
                        strerror_r(failure, text, sizeof text));
    return !failure;
}

bool line_open(struct line *line, const char *port, const struct line_settings *settings, struct port_status *status)
{
    *line = (struct line){.fd = -1, .is_socket = is_tcp(port)};
    if (line->is_socket)
        return open_tcp(line, port, status);
    struct stat file;
    if (stat(port, &file) != 0)
        return blame_errno(port, status);
    if (!S_ISCHR(file.st_mode))
        return refuse_as_no_port(port, status);
    if (!(is_pseudo_terminal(&file) ? open_pseudo_terminal(line, port, status)
                                    : open_serial(line, port, settings, status))) {
        line_close(line);
        return false;
    }
    if (!settings->keep_input)
        tcflush(line->fd, TCIFLUSH);
    return true;
}

ssize_t line_write(const struct line *line, const void *bytes, size_t count)
{
    return line->is_socket ? send(line->fd, bytes, count, MSG_NOSIGNAL) : write(line->fd, bytes, count);
}

void line_unlock(const struct line *line)
{
    flock(line->fd, LOCK_UN);
}

void line_close(struct line *line)
{
    if (line->serial) {
        if (line->fd >= 0)
            sp_close(line->serial);
        sp_free_port(line->serial);
    } else if (line->fd >= 0) {
        close(line->fd);
    }
    line->serial = NULL;
    line->fd = -1;
}
