#include "mqtt/node_waves.h"

#include "history/history.h"
#include "util/json_values.h"

struct reading {
    struct store_job job; /* first, so that one converts to the other */
    struct action_reply reply;
    json_t *action;
    enum history_status status;
    struct error error;
    char *json;
};

static bool read_waves(struct store_job *job, sqlite3 *db)
{
    struct reading *reading = (struct reading *)job;
    struct history_query query = {0};
    if (!history_query_read(json_object_get(reading->action, "query"), &query, &reading->error)) {
        reading->status = HISTORY_BAD_QUERY;
        return true;
    }
    query.encounter = integer_member(reading->action, "encounter");
    size_t length;
    FILE *out = must_have(open_memstream(&reading->json, &length));
    reading->status = history_waves(db, &query, out, &reading->error);
    return fclose(out) == 0;
}

static void on_read(struct store_job *job, bool ok)
{
    struct reading *reading = (struct reading *)job;
    if (!ok)
        action_refuse(&reading->reply, HISTORY_FAILED, "the node cannot read its waves now");
    else if (reading->status != HISTORY_OK)
        action_refuse(&reading->reply, (int)reading->status, "%s", reading->error.text);
    else
        reading->reply.send(reading->reply.context, HISTORY_OK, reading->json);
    json_decref(reading->action);
    free(reading->json);
    free(reading);
}

void node_read_waves(struct store *store, const json_t *action, struct action_reply reply)
{
    struct reading *reading = NEW(struct reading);
    *reading = (struct reading){{.work = read_waves, .done = on_read}, reply, .action = json_deep_copy(action)};
    if (!store_read(store, &reading->job))
        on_read(&reading->job, false);
}
