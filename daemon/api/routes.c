#include "api/routes.h"

#include "api/assets.h"
#include "base/array.h"
#include "base/text.h"
#include "util/json_values.h"

enum { MAX_ID_DIGITS = 16 };

#define API "/api/v1/"
#define HISTORY(function) serve_history, .history = (function)
#define EXPORT(function) serve_export, .history = (function)
#define ACTION(name, member) serve_action, .action = (name), .subject = (member)

/* The first route that matches is used. */
static const struct route ROUTES[] = {
    {METHOD_GET, "/healthz", ROLE_NONE, NULL, serve_health, .any_host = true},
    {METHOD_GET, "/metrics", ROLE_NONE, NULL, serve_metrics, .any_host = true},
    {METHOD_GET, "/ws", ROLE_DISPLAY, NULL, .handle = serve_websocket},

    {METHOD_GET, API "session", ROLE_DISPLAY, "", .handle = serve_session},
    {METHOD_POST, API "session", ROLE_NONE, "", .handle = serve_sign_in},
    {METHOD_DELETE, API "session", ROLE_NONE, "", .handle = serve_sign_out},

    {METHOD_GET, API "beds", ROLE_DISPLAY, "", .handle = serve_beds},
    {METHOD_GET, API "limits", ROLE_DISPLAY, "", .handle = serve_limits},
    {METHOD_GET, API "alert-kinds", ROLE_DISPLAY, "", .handle = serve_alert_kinds},
    {METHOD_GET, API "webhooks", ROLE_ADMIN, "", .handle = serve_webhooks},
    {METHOD_GET, API "devices", ROLE_ADMIN, "", .handle = serve_devices},
    {METHOD_GET, API "alerts", ROLE_DISPLAY, "unit bed encounter kind open from to limit", .handle = serve_alerts},
    {METHOD_GET, API "alert-load", ROLE_NURSE, "unit from to", HISTORY(history_alert_load)},
    {METHOD_GET, API "audit", ROLE_ADMIN, "encounter from to limit", HISTORY(history_audit)},

    {METHOD_GET, API "encounters", ROLE_NURSE, "patient bed q from to limit", HISTORY(history_encounters)},
    {METHOD_GET, API "encounters/{id}", ROLE_DISPLAY, "scope", HISTORY(history_encounter)},
    {METHOD_GET, API "encounters/{id}/waves", ROLE_DISPLAY, "from to scope", HISTORY(history_waves), .action = "waves"},
    {METHOD_GET, API "encounters/{id}/trend", ROLE_DISPLAY, "from to points scope", HISTORY(history_trend)},
    {METHOD_GET, API "encounters/{id}/beats", ROLE_DISPLAY, "from to label source limit order scope",
     HISTORY(history_beats)},
    {METHOD_GET, API "encounters/{id}/gaps", ROLE_DISPLAY, "from to scope", HISTORY(history_gaps)},
    {METHOD_GET, API "encounters/{id}/results", ROLE_DISPLAY, "type source from to limit order scope",
     HISTORY(history_results)},
    {METHOD_GET, API "encounters/{id}/tachogram", ROLE_DISPLAY, "scope", HISTORY(history_tachogram)},
    {METHOD_GET, API "encounters/{id}/export.csv", ROLE_NURSE, "scope", EXPORT(history_encounter_csv)},
    {METHOD_GET, API "patients", ROLE_NURSE, "q limit", HISTORY(history_patients)},
    {METHOD_GET, API "patients/{name}/export.csv", ROLE_NURSE, "name", EXPORT(history_patient_csv)},
    {METHOD_GET, API "patients/{name}", ROLE_NURSE, "name limit", HISTORY(history_patient)},

    {METHOD_POST, API "alerts/{id}/acknowledge", ROLE_NURSE, "", ACTION("acknowledge", "alert")},
    {METHOD_POST, API "beds/{name}/pause-audio", ROLE_NURSE, "name", ACTION("pause-audio", "bed")},
    {METHOD_POST, API "beds/{name}/resume-audio", ROLE_NURSE, "name", ACTION("resume-audio", "bed")},
    {METHOD_POST, API "beds/{name}/admit", ROLE_NURSE, "name", ACTION("admit", "bed")},
    {METHOD_POST, API "beds/{name}/discharge", ROLE_NURSE, "name", ACTION("discharge", "bed")},
    {METHOD_POST, API "beds/{name}/standby", ROLE_NURSE, "name", ACTION("standby", "bed")},
    {METHOD_POST, API "beds/{name}/move", ROLE_NURSE, "name", ACTION("move", "bed")},
    {METHOD_POST, API "beds/{name}/relearn", ROLE_NURSE, "name", ACTION("relearn", "bed")},
    {METHOD_POST, API "beds/{name}/limits", ROLE_NURSE, "name", ACTION("limits", "bed")},
    {METHOD_POST, API "beds/{name}/notices", ROLE_NURSE, "name", ACTION("notices", "bed")},
    {METHOD_POST, API "webhooks/{name}/test", ROLE_ADMIN, "name", ACTION("test-webhook", "webhook")},
    {METHOD_PATCH, API "encounters/{id}", ROLE_NURSE, "", ACTION("identify", "encounter")},
    {METHOD_POST, API "encounters/{id}/notes", ROLE_NURSE, "", ACTION("note", "encounter")},
};

static const struct route PAGE = {METHOD_GET, "/", ROLE_NONE, NULL, .handle = serve_page};

/* The part of a path that stands for a placeholder. */
struct path_part {
    size_t start, length;
    bool is_id;
};

/* A {name} takes everything between the fixed parts, because "%2F" has been decoded to "/" by now. */
static bool fits(const char *pattern, const char *path, struct path_part *capture)
{
    const char *opening = strchr(pattern, '{');
    *capture = (struct path_part){0};
    if (!opening)
        return strcmp(pattern, path) == 0;
    const char *suffix = strchr(opening, '}') + 1;
    size_t start = (size_t)(opening - pattern), fixed = start + strlen(suffix), whole = strlen(path);
    if (whole <= fixed || strncmp(pattern, path, start) != 0 || strcmp(path + whole - strlen(suffix), suffix) != 0)
        return false;
    *capture = (struct path_part){start, whole - fixed, opening[1] == 'i'};
    return !capture->is_id ||
           (capture->length <= MAX_ID_DIGITS && strspn(path + start, "0123456789") == capture->length);
}

static const struct route *find(enum method method, const char *path, struct path_part *capture)
{
    method = method == METHOD_HEAD ? METHOD_GET : method;
    for (const struct route *route = ROUTES; route < ROUTES + COUNT_OF(ROUTES); route++)
        if (route->method == method && fits(route->path, path, capture))
            return route;
    *capture = (struct path_part){0};
    return method == METHOD_GET && asset_find(path) ? &PAGE : NULL;
}

bool routes_match(struct exchange *exchange)
{
    struct request *request = &exchange->request;
    struct path_part capture;
    exchange->route = find(request->method, request->path, &capture);
    char *captured = request->path + capture.start;
    if (capture.is_id) {
        exchange->id = strtoll(captured, NULL, 10);
    } else if (capture.length) {
        captured[capture.length] = '\0';
        /* Browsers and proxies normalise paths, so a name such as ".." or "a//b" can only come in the query. */
        const char *named = text_member(request->parameters, "name");
        exchange->name = named && strcmp(captured, "-") == 0 ? named : captured;
    }
    return exchange->route != NULL;
}

void routes_list_methods(const char *path, char *out, size_t capacity)
{
    struct path_part capture;
    *out = '\0';
    for (enum method method = METHOD_GET; method < METHOD_OTHER; method++)
        if (find(method, path, &capture))
            text_append(out, capacity, "%s%s", *out ? ", " : "", method_name(method));
}
