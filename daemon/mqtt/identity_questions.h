/* Before a node takes a patient's number, it asks the central stations, which know the other nodes' beds and history.
 */
#pragma once

#include "mqtt/node_feed.h"
#include "mqtt/requests.h"

/* On a node: */

struct identity_questions {
    struct asked_question *waiting;
    int64_t last_id;
};

/* The reply comes with the first doubt, or when all `listening` central stations have answered. */
void identity_questions_ask(struct identity_questions *questions, struct node_feed *feed,
                            const struct identity_question *question, int listening, struct identity_reply reply);
void identity_questions_take_answer(struct identity_questions *questions, const json_t *message);
/* A question without an answer ends without a doubt, since a node carries on alone. INFINITY ends all. */
void identity_questions_expire(struct identity_questions *questions, double now_s);

/* On a central station: */

void identity_question_answer(const struct requests *requests, const struct remote *remote, const json_t *message);
