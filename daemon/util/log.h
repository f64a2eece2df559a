/* One line on standard error, with the journal's priority prefix under systemd. Control characters are escaped.
 * Never log a patient's name or identifier. Safe on any thread. */
#pragma once

void log_error(const char *format, ...) __attribute__((format(printf, 1, 2)));
void log_warning(const char *format, ...) __attribute__((format(printf, 1, 2)));
void log_info(const char *format, ...) __attribute__((format(printf, 1, 2)));
