#include "webhook/test_message.h"

#include "util/clock.h"
#include "util/json_values.h"

/* An action is answered within about ten seconds. */
static const double LONGEST_WAIT_S = 9;

struct test_message {
    struct test_message *next, **list;
    struct target *target;
    struct http_transfer *transfer;
    struct action_reply reply;
};

static void finish(struct test_message *test, const char *failure)
{
    struct test_message **link = test->list;
    while (*link != test)
        link = &(*link)->next;
    *link = test->next;
    if (failure)
        action_refuse(&test->reply, STATUS_UNAVAILABLE, "the test message was not delivered: %s", failure);
    else
        action_confirm(&test->reply, 0, false);
    free(test);
}

static void on_sent(void *context, const struct http_result *result)
{
    struct test_message *test = context;
    target_note_result(test->target, result);
    finish(test, result->outcome == HTTP_ACCEPTED ? NULL : result->failure);
}

void test_message_send(struct test_message **list, struct target *target, const char *by, struct action_reply reply)
{
    const struct target_services *services = target->services;
    json_t *named = json_pack("{s:s}", "webhook", target->config->name);
    char *detail = json_text(named);
    store_audit(services->link.store, by, "test-webhook", NULL, 0, detail);
    free(detail);
    json_decref(named);

    struct test_message *test = NEW(struct test_message);
    *test = (struct test_message){*list, list, target, NULL, reply};
    *list = test;
    if (target_obstacle(target)) {
        finish(test, target_obstacle(target));
        return;
    }
    struct alert alert = alert_raise(CONDITION_LINK_LOST, 0, 0, clock_unix_s());
    alert.priority = target->config->priority;
    text_copy(alert.kind, sizeof alert.kind, "test");
    text_copy(alert.title, sizeof alert.title, "Test message");
    text_copy(alert.reason, sizeof alert.reason, "This is only a test of hrtd's alerts. No patient needs you");
    struct message message = {MESSAGE_RAISED, &alert, .page_url = services->page_url};
    test->transfer = message_post(services->client, target->config, &message,
                                  fmin(target->config->timeout_s, LONGEST_WAIT_S), on_sent, test);
}

void test_messages_cancel(struct test_message **list, const struct target *target)
{
    for (struct test_message *test = *list, *next; test; test = next) {
        next = test->next;
        if (test->target == target) {
            http_transfer_cancel(test->transfer);
            finish(test, "the webhook has been stopped");
        }
    }
}
