#include "rhythm/pool.h"

#include "rhythm/turbulence.h"

#include <stdlib.h>

struct turbulence_pool {
    enum source source;
    struct turbulence_sums sums;
};

struct turbulence_pool *turbulence_pool_new(enum source source)
{
    struct turbulence_pool *pool = calloc(1, sizeof *pool);
    if (pool)
        pool->source = source;
    return pool;
}

void turbulence_pool_free(struct turbulence_pool *pool)
{
    free(pool);
}

bool turbulence_pool_add(struct turbulence_pool *pool, const json_t *tachogram)
{
    struct tachogram read;
    if (!tachogram_read(tachogram, &read) || read.source != pool->source || read.withheld)
        return false;
    turbulence_add(&pool->sums, &read);
    return true;
}

void turbulence_pool_write(const struct turbulence_pool *pool, struct json_writer *w)
{
    struct turbulence turbulence = turbulence_of(&pool->sums, pool->source, WITHHELD_NOT);
    jw_string(w, "source", source_name(pool->source));
    turbulence_write(&turbulence, pool->source, w);
}
