/* The message that an admin sends to try a webhook. It goes at once and only once, beside any alerts. */
#pragma once

#include "webhook/target.h"

struct test_message;

/* `list` holds those that are under way. The reply tells how it went. */
void test_message_send(struct test_message **list, struct target *target, const char *by, struct action_reply reply);
/* Before the target is freed. */
void test_messages_cancel(struct test_message **list, const struct target *target);
