/* What a link may use of its station. */
#pragma once

#include "store/store.h"
#include "ward/action.h"
#include "ward/faults.h"
#include "ward/identity_check.h"

struct link_services {
    uv_loop_t *loop;
    struct bus *bus;
    struct store *store;
    struct faults *faults;
    void *context;
    void (*act)(void *context, const json_t *action, struct action_reply reply);
};
