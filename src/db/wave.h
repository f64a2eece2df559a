/* The rows of the `wave` table. */
#pragma once

#include "base/error.h"
#include "base/signal.h"

#include <sqlite3.h>
#include <stdint.h>

enum { WAVE_CHUNK_MAX_S = 10 };

/* Consecutive frames, as the device counted them. */
struct wave_chunk {
    const struct signal_format *format;
    double t_s; /* Unix time of the first frame */
    double period_s;
    size_t frames;
    const float *counts; /* interleaved; NAN is a missing sample */
};

struct wave_writer;

struct wave_writer *wave_writer_new(sqlite3 *db);
void wave_writer_free(struct wave_writer *writer);
/* Returns SQLite's result code. */
int wave_write(struct wave_writer *writer, int64_t encounter, const struct wave_chunk *chunk);

/* Calls back in order of time with each chunk that touches the span, whole, until the callback returns false. Time may
 * jump and the format change between chunks. False if the database or a chunk could not be read. */
bool wave_read(sqlite3 *db, int64_t encounter, enum source source, double from_s, double to_s,
               bool (*chunk)(void *context, const struct wave_chunk *chunk), void *context, struct error *error);
