/* The libserialport path. The functions defined here stand in for libc's, and dress a pseudo-terminal as a real port:
 * with a device number, an entry in sysfs, modem lines and parity. */
#include "port/listen.h"
#include "support/port_rig.h"
#include "support/unit.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

enum { USB_SERIAL_MAJOR = 188 };
static atomic_int modem_lines, parity;

static bool in_sysfs(const char *path)
{
    return strncmp(path, "/sys/class/tty/pts/", strlen("/sys/class/tty/pts/")) == 0;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, bugprone-reserved-identifier)
int stat(const char *path, struct stat *status)
{
    int result = fstatat(AT_FDCWD, path, status, 0);
    if (result == 0 && S_ISCHR(status->st_mode))
        status->st_rdev = makedev(USB_SERIAL_MAJOR, 0);
    return result;
}

int lstat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, in_sysfs(path) ? "/proc/self" : path, status, AT_SYMLINK_NOFOLLOW);
}

/* What a library built against an older libc calls. */
int __lxstat(int version, const char *path, struct stat *status);
int __lxstat(int version, const char *path, struct stat *status)
{
    (void)version;
    return lstat(path, status);
}

ssize_t readlink(const char *path, char *target, size_t capacity)
{
    if (in_sysfs(path))
        return snprintf(target, capacity, "../../devices/platform/serial/tty/port");
    return readlinkat(AT_FDCWD, path, target, capacity);
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    int *value = va_arg(arguments, int *);
    va_end(arguments);
    if (request == TIOCMGET)
        *value = modem_lines;
    else if (request == TIOCMBIS)
        modem_lines |= *value;
    else if (request == TIOCMBIC)
        modem_lines &= ~*value;
    else
        return (int)syscall(SYS_ioctl, fd, request, value);
    return 0;
}

int tcsetattr(int fd, int when, const struct termios *modes)
{
    int (*real)(int, int, const struct termios *) = dlsym(RTLD_NEXT, "tcsetattr");
    struct termios plain = *modes;
    parity = (int)(modes->c_cflag & (PARENB | PARODD));
    plain.c_cflag &= ~(tcflag_t)(PARENB | PARODD);
    return real(fd, when, &plain);
}

int tcgetattr(int fd, struct termios *modes)
{
    int (*real)(int, struct termios *) = dlsym(RTLD_NEXT, "tcgetattr");
    int result = real(fd, modes);
    modes->c_cflag |= parity;
    return result;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name, bugprone-reserved-identifier)

static struct port_rig *plugged(const char *settings)
{
    modem_lines = parity = 0;
    struct port_rig *rig = port_rig_new(settings, NULL);
    port_rig_plug(rig);
    RUN_UNTIL(rig, port_rig_is_open(rig));
    return rig;
}

static void the_line_is_set_up_as_the_protocol_needs(void **state)
{
    (void)state;
    static const struct {
        const char *settings;
        speed_t speed;
        tcflag_t parity;
    } CASES[] = {{"protocol=contec-legacy", B19200, PARENB | PARODD},
                 {"protocol=nonin-2", B9600, 0},
                 {"protocol=p2 baud=115200", B115200, 0}};
    for (int i = 0; i < 3; i++) {
        struct port_rig *rig = plugged(CASES[i].settings);
        struct termios modes;
        assert_int_equal(tcgetattr(rig->far_end, &modes), 0);
        assert_int_equal(cfgetispeed(&modes), CASES[i].speed);
        assert_int_equal(modes.c_cflag & (PARENB | PARODD | CSIZE | CSTOPB | CRTSCTS), CS8 | CASES[i].parity);
        assert_int_equal(modem_lines, TIOCM_DTR | TIOCM_RTS);
        port_rig_free(rig);
    }
}

/* The wave passes through XON, XOFF, CR and the other bytes that a terminal would act on. */
static void no_byte_is_swallowed_and_a_replugged_port_is_found_again(void **state)
{
    (void)state;
    struct port_rig *rig = plugged("protocol=nonin-7 clock=replay");
    for (size_t visit = 1; visit <= 2; visit++) {
        RUN_UNTIL(rig, port_rig_is_open(rig));
        port_rig_send(rig, 600);
        RUN_UNTIL(rig, rig->samples == 600 * visit);
        assert_int_equal(port_counters(rig->port).bad_frames, 0);
        port_rig_unplug(rig);
        RUN_UNTIL(rig, port_rig_in_state(rig, "missing"));
        port_rig_plug(rig);
    }
    port_rig_free(rig);
}

static void a_real_port_is_locked_against_daemons_and_listeners(void **state)
{
    (void)state;
    struct port_rig *first = plugged("protocol=p2"), *second = port_rig_new("protocol=nonin-2", first->link);
    RUN_UNTIL(second, port_rig_in_state(second, "busy"));
    struct hearing hearing;
    listen_to_port(first->link, &hearing);
    assert_int_equal(hearing.status.state, PORT_BUSY);
    struct termios modes;
    tcgetattr(first->far_end, &modes);
    assert_int_equal(cfgetispeed(&modes), B57600);
    port_rig_free(second);
    port_rig_free(first);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_line_is_set_up_as_the_protocol_needs),
        cmocka_unit_test(no_byte_is_swallowed_and_a_replugged_port_is_found_again),
        cmocka_unit_test(a_real_port_is_locked_against_daemons_and_listeners),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
