#include "store/readers.h"

#include "db/database.h"
#include "util/memory.h"

#include <pthread.h>

enum {
    THREADS = 3, /* so that two long exports leave one for the pages and the links */
    MAX_WAITING = 1024,
};

struct reader_thread {
    struct readers *readers;
    sqlite3 *db;
    pthread_t thread;
    bool started;
};

struct readers {
    pthread_mutex_t lock;
    pthread_cond_t work;
    struct job_queue waiting, finished;
    bool stopping;
    uv_async_t *wake;
    struct reader_thread reader[THREADS];
};

static void *serve(void *argument)
{
    struct reader_thread *reader = argument;
    struct readers *readers = reader->readers;
    pthread_mutex_lock(&readers->lock);
    while (!readers->stopping) {
        struct store_job *job = job_queue_pop(&readers->waiting);
        if (!job) {
            pthread_cond_wait(&readers->work, &readers->lock);
            continue;
        }
        pthread_mutex_unlock(&readers->lock);
        job->ok = database_run(reader->db, "BEGIN", "") && job->work(job, reader->db);
        database_run(reader->db, "ROLLBACK", "");
        pthread_mutex_lock(&readers->lock);
        job_queue_push(&readers->finished, job);
        uv_async_send(readers->wake);
    }
    pthread_mutex_unlock(&readers->lock);
    return NULL;
}

struct readers *readers_start(const char *path, uv_async_t *wake, struct error *error)
{
    struct readers *readers = NEW(struct readers);
    pthread_mutex_init(&readers->lock, NULL);
    pthread_cond_init(&readers->work, NULL);
    readers->wake = wake;
    for (struct reader_thread *reader = readers->reader; reader < readers->reader + THREADS; reader++) {
        reader->readers = readers;
        reader->db = database_open(path, DATABASE_READ, error);
        reader->started = reader->db && (pthread_create(&reader->thread, NULL, serve, reader) == 0 ||
                                         error_set(error, "no thread could be started to read the database"));
        if (!reader->started) {
            readers_stop(readers, &(struct job_queue){0});
            return NULL;
        }
        pthread_setname_np(reader->thread, "hrtd-reader");
    }
    return readers;
}

void readers_stop(struct readers *readers, struct job_queue *finished)
{
    pthread_mutex_lock(&readers->lock);
    readers->stopping = true;
    pthread_cond_broadcast(&readers->work);
    pthread_mutex_unlock(&readers->lock);
    for (struct reader_thread *reader = readers->reader; reader < readers->reader + THREADS; reader++) {
        if (reader->started) {
            sqlite3_interrupt(reader->db);
            pthread_join(reader->thread, NULL);
        }
        sqlite3_close(reader->db);
    }
    job_queue_append(finished, &readers->finished);
    job_queue_append(finished, &readers->waiting);
    pthread_cond_destroy(&readers->work);
    pthread_mutex_destroy(&readers->lock);
    free(readers);
}

bool readers_submit(struct readers *readers, struct store_job *job)
{
    pthread_mutex_lock(&readers->lock);
    bool room = readers->waiting.count < MAX_WAITING;
    if (room) {
        job->ok = false;
        job_queue_push(&readers->waiting, job);
        pthread_cond_signal(&readers->work);
    }
    pthread_mutex_unlock(&readers->lock);
    return room;
}

void readers_collect(struct readers *readers, struct job_queue *finished)
{
    pthread_mutex_lock(&readers->lock);
    job_queue_append(finished, &readers->finished);
    pthread_mutex_unlock(&readers->lock);
}
