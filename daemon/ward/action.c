#include "ward/action.h"

#include "base/json.h"

#include <stdarg.h>

enum { WORDS_CAPACITY = 640 };

/* `key` names a further member, or is NULL. */
static void send_error(const struct action_reply *reply, int status, const char *words, const char *key,
                       const char *value)
{
    char json[6 * WORDS_CAPACITY + 64];
    struct json_writer w = jw_start(json, sizeof json);
    jw_object(&w, NULL);
    jw_string(&w, "error", words);
    if (key)
        jw_string(&w, key, value);
    jw_end_object(&w);
    reply->send(reply->context, status, json);
}

void action_refuse(const struct action_reply *reply, int status, const char *format, ...)
{
    char words[WORDS_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    send_error(reply, status, words, NULL, NULL);
}

void action_refuse_field(const struct action_reply *reply, const char *field, const char *reason)
{
    send_error(reply, STATUS_BAD_REQUEST, reason, "field", field);
}

void action_ask(const struct action_reply *reply, const char *question, const char *reason)
{
    send_error(reply, STATUS_CONFLICT, reason, "question", question);
}

void action_confirm(const struct action_reply *reply, int64_t encounter, bool deferred)
{
    char json[64];
    struct json_writer w = jw_start(json, sizeof json);
    jw_object(&w, NULL);
    if (encounter)
        jw_integer(&w, "encounter", encounter);
    else
        jw_null(&w, "encounter");
    if (deferred)
        jw_bool(&w, "deferred", true);
    jw_end_object(&w);
    reply->send(reply->context, STATUS_OK, json);
}
