#include "history/history.h"

#include "util/json_values.h"

/* Times beyond the year 5000 are a mistake, most often milliseconds. */
static const double MAX_TIME_S = 1e11;
/* The largest that is exact in every reader of JSON. */
static const int64_t MAX_ID = (INT64_C(1) << 53) - 1;
enum { MAX_POINTS = 4000, MAX_SEARCH_BYTES = 200 };

/* An empty value, as a form sends it, is none. */
static const char *given(const json_t *parameters, const char *name)
{
    const char *text = text_member(parameters, name);
    return text && *text ? text : NULL;
}

static bool read_time(const json_t *parameters, const char *name, double *t_s, struct error *error)
{
    const char *text = given(parameters, name);
    char *end = NULL;
    *t_s = text ? strtod(text, &end) : NAN;
    if (text && (*end || !(fabs(*t_s) < MAX_TIME_S)))
        return error_set(error, "%s must be a time in Unix seconds, not '%s'", name, text);
    return true;
}

static bool read_count(const json_t *parameters, const char *name, int64_t max, int64_t *count, struct error *error)
{
    const char *text = given(parameters, name);
    char *end = NULL;
    *count = text ? strtoll(text, &end, 10) : 0;
    if (text && (*end || *count < 1 || *count > max))
        return error_set(error, "%s must be a whole number from 1 to %lld, not '%s'", name, (long long)max, text);
    return true;
}

/* `choices` has ", " between them. */
static bool read_choice(const json_t *parameters, const char *name, const char *choices, const char **choice,
                        struct error *error)
{
    *choice = given(parameters, name);
    if (!*choice)
        return true;
    for (const char *word = choices; *word; word += strspn(word, ", ")) {
        size_t length = strcspn(word, ",");
        if (strlen(*choice) == length && strncmp(word, *choice, length) == 0)
            return true;
        word += length;
    }
    return error_set(error, "%s must be one of %s, not '%s'", name, choices, *choice);
}

bool history_query_read(const json_t *parameters, struct history_query *query, struct error *error)
{
    *query = (struct history_query){.unit = given(parameters, "unit"),
                                    .bed = given(parameters, "bed"),
                                    .kind = given(parameters, "kind"),
                                    .patient = given(parameters, "patient"),
                                    .search = given(parameters, "q")};
    const char *open, *order, *scope;
    if (!read_count(parameters, "encounter", MAX_ID, &query->encounter, error) ||
        !read_time(parameters, "from", &query->from_s, error) || !read_time(parameters, "to", &query->to_s, error) ||
        !read_count(parameters, "limit", HISTORY_MAX_LIMIT, &query->limit, error) ||
        !read_count(parameters, "points", MAX_POINTS, &query->points, error) ||
        !read_choice(parameters, "label", "N, V, S, Q", &query->label, error) ||
        !read_choice(parameters, "source", "ecg, ppg", &query->source, error) ||
        !read_choice(parameters, "type", "rhythm, turbulence, indices, tachogram", &query->type, error) ||
        !read_choice(parameters, "open", "true, false, 1, 0", &open, error) ||
        !read_choice(parameters, "order", "oldest, newest", &order, error) ||
        !read_choice(parameters, "scope", "encounter, treatment", &scope, error))
        return false;
    query->only_open = same_text(open, "true") || same_text(open, "1");
    query->only_closed = open && !query->only_open;
    query->whole_treatment = same_text(scope, "treatment");
    query->newest_first = same_text(order, "newest");
    if (query->from_s > query->to_s)
        return error_set(error, "from lies after to");
    if (query->search && strlen(query->search) > MAX_SEARCH_BYTES)
        return error_set(error, "q is longer than %d bytes", MAX_SEARCH_BYTES);
    return true;
}
