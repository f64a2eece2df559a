#include "util/log.h"

#include <poll.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <syslog.h>
#include <time.h>
#include <unistd.h>

enum { MESSAGE_CAPACITY = 900 }; /* escaped, a line still fits one atomic write to a pipe */

static atomic_uint dropped_lines;

static size_t write_prefix(char *line, size_t capacity, int priority)
{
    if (getenv("JOURNAL_STREAM"))
        return (size_t)snprintf(line, capacity, "<%d>", priority);
    struct tm local;
    time_t now = time(NULL);
    size_t length = strftime(line, capacity, "%F %T ", localtime_r(&now, &local));
    const char *word = priority == LOG_ERR ? "error: " : priority == LOG_WARNING ? "warning: " : "";
    return length + (size_t)snprintf(line + length, capacity - length, "%s", word);
}

__attribute__((format(printf, 2, 0))) static void log_line(int priority, const char *format, va_list arguments)
{
    /* A reader that has stopped must not stop the monitoring. */
    struct pollfd out = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&out, 1, 0) != 1) {
        dropped_lines++;
        return;
    }
    char message[MESSAGE_CAPACITY], line[4 * MESSAGE_CAPACITY + 128];
    vsnprintf(message, sizeof message, format, arguments);
    size_t length = write_prefix(line, sizeof line, priority);
    unsigned dropped = atomic_exchange(&dropped_lines, 0);
    if (dropped)
        length += (size_t)snprintf(line + length, sizeof line - length, "(%u lines dropped) ", dropped);
    for (const unsigned char *c = (const unsigned char *)message; *c; c++) {
        if (*c < ' ' || *c == 0x7f)
            length += (size_t)snprintf(line + length, sizeof line - length, "\\x%02x", *c);
        else
            line[length++] = (char)*c;
    }
    line[length++] = '\n';
    if (write(STDERR_FILENO, line, length) < 0)
        dropped_lines++;
}

void log_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_line(LOG_ERR, format, arguments);
    va_end(arguments);
}

void log_warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_line(LOG_WARNING, format, arguments);
    va_end(arguments);
}

void log_info(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_line(LOG_INFO, format, arguments);
    va_end(arguments);
}
