/* Store jobs, first in, first out. Whoever shares one locks it. */
#pragma once

#include "store/store.h"

struct job_queue {
    struct store_job *first, *last;
    size_t count;
};

static inline void job_queue_push(struct job_queue *queue, struct store_job *job)
{
    job->next = NULL;
    if (queue->first)
        queue->last->next = job;
    else
        queue->first = job;
    queue->last = job;
    queue->count++;
}

static inline struct store_job *job_queue_pop(struct job_queue *queue)
{
    struct store_job *job = queue->first;
    if (job) {
        queue->first = job->next;
        queue->count--;
    }
    return job;
}

static inline void job_queue_append(struct job_queue *queue, struct job_queue *from)
{
    for (struct store_job *job; (job = job_queue_pop(from));)
        job_queue_push(queue, job);
}
