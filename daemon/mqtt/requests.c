#include "mqtt/requests.h"

#include "util/clock.h"
#include "util/json_values.h"

static const double ANSWER_WITHIN_S = 9;
/* The answer waits this long for the action's results to be stored here too, so that a page that asks next finds them.
 */
static const double CATCH_UP_WITHIN_S = 2;

struct forwarded_action {
    struct forwarded_action *next;
    const struct remote *remote;
    int64_t id;
    json_t *action; /* in the central station's terms */
    struct action_reply reply;
    double deadline_s;
    int status; /* 0 until the node has answered */
    json_t *body;
    int64_t last; /* of the node's log by then */
};

void requests_tell(const struct requests *requests, const struct remote *remote, json_t *message)
{
    char topic[TOPIC_CAPACITY], *json = json_text(message);
    snprintf(topic, sizeof topic, "to/%s/%s", remote->name, requests->central);
    broker_publish(requests->broker, topic, json, strlen(json));
    free(json);
    json_decref(message);
}

bool requests_send(struct requests *requests, struct remote *remote, const json_t *action, struct action_reply reply)
{
    json_t *local = json_copy((json_t *)action);
    bool ours = remote_localise_action(remote, local);
    if (ours && remote->shown_lost) {
        action_refuse(&reply, 503, "node %s cannot be reached. Nothing was done; go to its own screen", remote->name);
    } else if (ours && text_member(action, "to") && !remote_own_name(remote, text_member(action, "to"))) {
        action_refuse(&reply, 409,
                      "a patient moves only between beds of one node. Discharge here, and admit under the same number");
    } else if (ours) {
        struct forwarded_action *request = NEW(struct forwarded_action);
        *request =
            (struct forwarded_action){requests->waiting,      remote, ++requests->last_id,
                                      json_deep_copy(action), reply,  .deadline_s = clock_steady_s() + ANSWER_WITHIN_S};
        requests->waiting = request;
        requests_tell(requests, remote,
                      json_pack("{s:I, s:I, s:o, s:O}", "request", (json_int_t)request->id, "run",
                                (json_int_t)remote->run, "clock", json_rounded(remote->clock), "action", local));
    }
    json_decref(local);
    return ours;
}

static void audit(const struct forwarded_action *request)
{
    remote_audit(request->remote, text_member(request->action, "by"), text_member(request->action, "action"),
                 text_member(request->action, "bed"), integer_member(request->body, "encounter"));
}

void requests_take_reply(struct requests *requests, const struct remote *remote, const json_t *message)
{
    struct forwarded_action *request = requests->waiting;
    while (request && (request->remote != remote || request->id != integer_member(message, "request")))
        request = request->next;
    int64_t status = integer_member(message, "status");
    const char *body = text_member(message, "body");
    if (!request || request->status || !member_is(message, "to", requests->central) || status < 200 || status > 599 ||
        !body || !(request->body = json_loads(body, 0, NULL)))
        return;
    request->status = (int)status;
    request->deadline_s = 0;
    if (status == 200 && !member_is(request->action, "action", "waves")) {
        json_object_set_new(request->body, "encounter",
                            json_id(remote_adopt_id(remote, integer_member(request->body, "encounter"))));
        audit(request);
        request->last = integer_member(message, "last");
        request->deadline_s = clock_steady_s() + CATCH_UP_WITHIN_S;
    }
    requests_settle(requests, clock_steady_s());
}

static void answer(struct forwarded_action *request)
{
    if (request->status) {
        char *json = json_text(request->body);
        request->reply.send(request->reply.context, request->status, json);
        free(json);
    } else {
        action_refuse(&request->reply, 503, "node %s has not confirmed this. Look whether it took effect",
                      request->remote->name);
    }
    json_decref(request->action);
    json_decref(request->body);
    free(request);
}

void requests_settle(struct requests *requests, double now_s)
{
    for (struct forwarded_action **link = &requests->waiting; *link;) {
        struct forwarded_action *request = *link;
        if (now_s >= request->deadline_s || (request->status && request->remote->confirmed >= request->last)) {
            *link = request->next;
            answer(request);
        } else {
            link = &request->next;
        }
    }
}
