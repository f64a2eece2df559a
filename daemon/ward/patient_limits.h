/* The actions that set one patient's limits and notices, within what the bed's profile allows. */
#pragma once

#include "ward/perform.h"

int set_limits(struct action_context *context);
int set_notices(struct action_context *context);
