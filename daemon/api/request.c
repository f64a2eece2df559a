#include "api/request.h"

#include "util/memory.h"

const char *method_name(enum method method)
{
    static const char *const NAMES[] = {"GET", "HEAD", "POST", "PATCH", "DELETE", "that method"};
    return NAMES[method];
}

void request_add_parameter(struct request *request, const char *pair)
{
    size_t name_length = strcspn(pair, "=");
    const char *value = pair + name_length + (pair[name_length] == '=');
    if (!name_length)
        return;
    if (!request->parameters)
        request->parameters = must_have(json_object());
    if (json_object_getn(request->parameters, pair, name_length))
        request->fault = "a parameter is given twice";
    else if (json_object_setn_new(request->parameters, pair, name_length, json_string(value)) != 0)
        request->fault = "the query is not UTF-8";
}

void request_add_body(struct request *request, const void *bytes, size_t size)
{
    if (!size)
        return;
    request->body = must_have(realloc(request->body, request->body_size + size));
    memcpy(request->body + request->body_size, bytes, size);
    request->body_size += size;
}

void request_release(struct request *request)
{
    free(request->path);
    json_decref(request->parameters);
    for (size_t i = 0; i < HEADER_COUNT; i++)
        free(request->header[i]);
    if (request->body)
        explicit_bzero(request->body, request->body_size); /* it may hold a password */
    free(request->body);
}

static bool nests_too_deeply(const char *text, size_t size)
{
    int depth = 0;
    bool in_string = false;
    for (size_t i = 0; i < size && depth <= REQUEST_MAX_NESTING; i++) {
        if (text[i] == '"')
            in_string = !in_string;
        else if (in_string)
            i += text[i] == '\\';
        else
            depth += (text[i] == '{' || text[i] == '[') - (text[i] == '}' || text[i] == ']');
    }
    return depth > REQUEST_MAX_NESTING;
}

json_t *request_parse_object(const char *text, size_t size, struct error *error)
{
    static const char BYTE_ORDER_MARK[3] = {'\xEF', '\xBB', '\xBF'};
    if (size >= sizeof BYTE_ORDER_MARK && memcmp(text, BYTE_ORDER_MARK, sizeof BYTE_ORDER_MARK) == 0) {
        text += sizeof BYTE_ORDER_MARK;
        size -= sizeof BYTE_ORDER_MARK;
    }
    if (!size)
        return must_have(json_object());
    if (nests_too_deeply(text, size)) {
        error_set(error, "the JSON nests deeper than %d levels", REQUEST_MAX_NESTING);
        return NULL;
    }
    json_error_t fault;
    json_t *value = json_loadb(text, size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &fault);
    if (json_is_object(value))
        return value;
    if (value)
        error_set(error, "the JSON must be an object");
    else
        error_set(error, "this is not valid JSON: %s (byte %d)", fault.text, fault.position);
    json_decref(value);
    return NULL;
}
