/* For fuzz targets whose input is a file. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Writes the input into a scratch folder, which becomes the working directory until fuzz_leave. */
void fuzz_enter(const char *name, const uint8_t *bytes, size_t size);
void fuzz_leave(void);
/* Reads the start of a recording. Aborts if what it is handed breaks the promises of record/record.h. */
void fuzz_read_record(const char *path, double rate_hz);
