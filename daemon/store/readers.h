/* The threads that answer queries, each on a connection of its own. */
#pragma once

#include "store/job_queue.h"

struct readers;

/* `wake` is signalled whenever a job has finished. */
struct readers *readers_start(const char *path, uv_async_t *wake, struct error *error);
/* Finishes the running jobs early and fails the waiting ones, adds them to `finished`, and frees the readers. */
void readers_stop(struct readers *readers, struct job_queue *finished);

bool readers_submit(struct readers *readers, struct store_job *job);
void readers_collect(struct readers *readers, struct job_queue *finished);
