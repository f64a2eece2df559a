/* Waves are stored only on their node, so a central station asks for a strip when somebody looks at it. */
#pragma once

#include "store/store.h"
#include "ward/action.h"

void node_read_waves(struct store *store, const json_t *action, struct action_reply reply);
