/* What the ward's parts share. */
#pragma once

#include "store/store.h"
#include "ward/identity_check.h"
#include "ward/timebase.h"

struct ward_services {
    uv_loop_t *loop;
    struct bus *bus;
    struct store *store;
    struct timebase *timebase;
    struct faults *faults;
    void *context;
    /* As links_check_identity. */
    bool (*check_identity_elsewhere)(void *context, const struct identity_question *question,
                                     struct identity_reply reply);
};
