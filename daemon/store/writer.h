/* The one thread that writes. It commits batches in order, and keeps trying while the disk fails. */
#pragma once

#include "store/batch.h"
#include "store/job_queue.h"

struct writer_state {
    uint64_t committed;    /* the sequence number of the last batch */
    size_t waiting_bytes;  /* of batches */
    double trying_since_s; /* on the steady clock, when the commit under way was first tried; else NAN */
    struct error failure;  /* of the last try; empty if it succeeded */
    uint64_t commits, refused;
    int64_t used_bytes;
};

struct writer;

/* Takes over the connection. `wake` is signalled after each try. */
struct writer *writer_start(sqlite3 *db, const struct storage_config *keep, uv_async_t *wake, struct error *error);
/* Commits what is waiting, if the disk lets it, adds all jobs to `finished`, and frees the writer. */
struct writer_state writer_stop(struct writer *writer, struct job_queue *finished);
void writer_set_retention(struct writer *writer, const struct storage_config *keep);

/* Takes over the batch. */
void writer_submit_batch(struct writer *writer, struct batch *batch);
bool writer_submit_job(struct writer *writer, struct store_job *job);
struct writer_state writer_collect(struct writer *writer, struct job_queue *finished);
