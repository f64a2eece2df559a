#include "ward/action.h"

#include "base/json.h"

#include <stdarg.h>

void action_refuse(const struct action_reply *reply, int status, const char *format, ...)
{
    char words[640], json[6 * sizeof words + 16];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    struct json_writer w = jw_start(json, sizeof json);
    jw_object(&w, NULL);
    jw_string(&w, "error", words);
    jw_end_object(&w);
    reply->send(reply->context, status, json);
}
