#include "mqtt/identity_questions.h"

#include "util/clock.h"
#include "util/json_values.h"

static const double ANSWER_WITHIN_S = 3;

struct asked_question {
    struct asked_question *next;
    int64_t id;
    int unanswered;
    double deadline_s;
    struct identity_reply reply;
};

void identity_questions_ask(struct identity_questions *questions, struct node_feed *feed,
                            const struct identity_question *question, int listening, struct identity_reply reply)
{
    struct asked_question *asked = NEW(struct asked_question);
    questions->last_id = (questions->last_id ? questions->last_id : feed->run) + 1; /* unlike the last run's */
    *asked = (struct asked_question){questions->waiting, questions->last_id, listening,
                                     clock_steady_s() + ANSWER_WITHIN_S, reply};
    questions->waiting = asked;
    char text[EVENT_JSON_CAPACITY];
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    jw_integer(&w, "question", asked->id);
    patient_write("patient", &question->patient, &w);
    jw_integer(&w, "encounter", question->encounter);
    jw_bool(&w, "live", question->is_live);
    jw_end_object(&w);
    node_feed_publish(feed, "ask", text, w.length);
}

static void finish(struct asked_question **link, const char *doubt)
{
    struct asked_question *asked = *link;
    *link = asked->next;
    asked->reply.send(asked->reply.context, doubt);
    free(asked);
}

void identity_questions_take_answer(struct identity_questions *questions, const json_t *message)
{
    struct asked_question **link = &questions->waiting;
    while (*link && (*link)->id != integer_member(message, "answer"))
        link = &(*link)->next;
    if (*link && (text_member(message, "doubt") || --(*link)->unanswered == 0))
        finish(link, text_member(message, "doubt"));
}

void identity_questions_expire(struct identity_questions *questions, double now_s)
{
    for (struct asked_question **link = &questions->waiting; *link;) {
        if (now_s >= (*link)->deadline_s)
            finish(link, NULL);
        else
            link = &(*link)->next;
    }
}

struct check {
    struct store_job job; /* first, so that one converts to the other */
    const struct requests *requests;
    const struct remote *remote;
    int64_t id;
    struct identity_question question;
    bool doubted;
    struct error doubt;
};

static bool check_history(struct store_job *job, sqlite3 *db)
{
    struct check *check = (struct check *)job;
    check->doubted = identity_contradicts_history(db, &check->question, &check->doubt);
    return true;
}

static void send_answer(struct store_job *job, bool ok)
{
    (void)ok; /* then there is no doubt to tell of */
    struct check *check = (struct check *)job;
    if (!check->requests->stopped)
        requests_tell(check->requests, check->remote,
                      must_have(json_pack("{s:I, s:o?}", "answer", (json_int_t)check->id, "doubt",
                                          check->doubted ? json_string(check->doubt.text) : NULL)));
    free(check);
}

void identity_question_answer(const struct requests *requests, const struct remote *remote, const json_t *message)
{
    struct check *check = NEW(struct check);
    *check = (struct check){{.work = check_history, .done = send_answer},
                            requests,
                            remote,
                            integer_member(message, "question"),
                            .question = {.encounter = remote_adopt_id(remote, integer_member(message, "encounter")),
                                         .is_live = true_member(message, "live")}};
    patient_read(json_object_get(message, "patient"), &check->question.patient);
    check->doubted = identity_is_on_another_node(remote->services->bus, &check->question, remote->name, &check->doubt);
    if (check->doubted || !store_read(remote->services->store, &check->job))
        send_answer(&check->job, false);
}
