/* How many alerts staff get for each hour that a bed is monitored, and how long they take to answer. */
#include "history/rows.h"

#include "base/array.h"
#include "util/json_values.h"

#define WANTED_ENCOUNTERS                                                                              \
    "WITH wanted AS (SELECT id, bed, start, end FROM encounter WHERE start <= :to AND (end IS NULL OR" \
    " end >= :from) AND (:unit IS NULL OR " SQL_IN_UNIT("bed") "))"

/* An encounter counts up to its last numbers, since it stays open for a while after its patient has gone. Those that
 * are not filed yet are not in the trend. */
static const char HOURS[] =
    WANTED_ENCOUNTERS ", fresh AS MATERIALIZED (SELECT encounter, max(at_ms) AS last_ms FROM numbers_fresh GROUP BY 1),"
                      " span AS (SELECT bed, max(start, :from) AS from_s, min(:to, ifnull(end, :to), start + max("
                      "  ifnull((SELECT max(at_ms) + 60000 FROM trend WHERE encounter = id), 0),"
                      "  ifnull((SELECT last_ms FROM fresh WHERE encounter = id), 0)) / 1000.0) AS to_s FROM wanted)"
                      " SELECT bed, sum(to_s - from_s) / 3600 FROM span WHERE to_s > from_s GROUP BY bed";

/* An alert goes to its encounter's last bed, as its hours do. */
static const char ALERTS[] =
    WANTED_ENCOUNTERS " SELECT kind, priority, wanted.bed, sounded, answered_after_s FROM wanted"
                      " CROSS JOIN alert ON alert.encounter = wanted.id WHERE raised BETWEEN :from AND :to";

enum grouping { BY_KIND, BY_PRIORITY, BY_BED, BY_NOTHING, GROUPING_COUNT };

struct group {
    char *name;
    double hours; /* of a bed */
    int64_t alerts, sounded;
    double *answers_s;
    size_t answered, capacity;
};

struct groups {
    struct group *each;
    size_t count;
    json_t *index_by_name;
};

static struct group *group_named(struct groups *groups, const char *name)
{
    const json_t *index = json_object_get(groups->index_by_name, name);
    if (index)
        return &groups->each[json_integer_value(index)];
    json_object_set_new_nocheck(groups->index_by_name, name, json_integer((json_int_t)groups->count));
    groups->each = must_have(reallocarray(groups->each, groups->count + 1, sizeof *groups->each));
    groups->each[groups->count] = (struct group){.name = copy_text(name)};
    return &groups->each[groups->count++];
}

static void add_alert(struct group *group, bool sounded, double answered_after_s)
{
    group->alerts++;
    group->sounded += sounded;
    if (isnan(answered_after_s))
        return;
    if (group->answered == group->capacity) {
        group->capacity = 2 * group->capacity + 16;
        group->answers_s = must_have(reallocarray(group->answers_s, group->capacity, sizeof *group->answers_s));
    }
    group->answers_s[group->answered++] = answered_after_s;
}

/* By nearest rank, once the times are sorted. */
static json_t *answer_quantile(const struct group *group, double share)
{
    return json_rounded(group->answered ? group->answers_s[(size_t)ceil(share * (double)group->answered) - 1] : NAN);
}

static json_t *figures_of(const struct group *group, double hours)
{
    if (group->answered)
        qsort(group->answers_s, group->answered, sizeof *group->answers_s, compare_doubles);
    return json_pack("{s:o, s:I, s:I, s:I, s:o, s:o, s:o, s:o}", "bed_hours", json_rounded(hours), "alerts",
                     (json_int_t)group->alerts, "sounded", (json_int_t)group->sounded, "answered",
                     (json_int_t)group->answered, "alerts_per_bed_hour", json_rounded((double)group->alerts / hours),
                     "sounded_per_bed_hour", json_rounded((double)group->sounded / hours), "answer_median_s",
                     answer_quantile(group, 0.5), "answer_p90_s", answer_quantile(group, 0.9));
}

static void write_load(const struct groups groups[GROUPING_COUNT], FILE *out)
{
    static const char *const KEYS[][2] = {{"by_kind", "kind"}, {"by_priority", "priority"}, {"by_bed", "bed"}};
    const struct group *all = groups[BY_NOTHING].each;
    json_t *load = json_pack("{s:o}", "all", figures_of(all, all->hours));
    for (enum grouping by = 0; by < BY_NOTHING; by++) {
        json_t *list = json_array();
        for (const struct group *group = groups[by].each; group < groups[by].each + groups[by].count; group++) {
            json_t *figures = figures_of(group, by == BY_BED ? group->hours : all->hours);
            json_object_set_new(figures, KEYS[by][1], json_string(group->name));
            json_array_append_new(list, figures);
        }
        json_object_set_new(load, KEYS[by][0], list);
    }
    json_dumpf(load, out, JSON_COMPACT | JSON_REAL_PRECISION(12));
    json_decref(load);
}

static enum history_status count(sqlite3 *db, const struct history_query *query, struct groups groups[GROUPING_COUNT],
                                 struct error *error)
{
    struct group *all = group_named(&groups[BY_NOTHING], "");
    sqlite3_stmt *rows = rows_prepare(db, query, NULL, "%s", HOURS);
    while (sqlite3_step(rows) == SQLITE_ROW) {
        group_named(&groups[BY_BED], rows_text(rows, 0))->hours = database_number(rows, 1);
        all->hours += database_number(rows, 1);
    }
    if (rows_finish(db, rows, error) != HISTORY_OK)
        return HISTORY_FAILED;
    rows = rows_prepare(db, query, NULL, "%s", ALERTS);
    while (sqlite3_step(rows) == SQLITE_ROW)
        for (enum grouping by = 0; by < GROUPING_COUNT; by++)
            add_alert(by == BY_NOTHING ? all : group_named(&groups[by], rows_text(rows, (int)by)),
                      sqlite3_column_int(rows, 3), database_number(rows, 4));
    return rows_finish(db, rows, error);
}

enum history_status history_alert_load(sqlite3 *db, const struct history_query *query, FILE *out, struct error *error)
{
    struct groups groups[GROUPING_COUNT];
    for (enum grouping by = 0; by < GROUPING_COUNT; by++)
        groups[by] = (struct groups){.index_by_name = must_have(json_object())};
    enum history_status status = count(db, query, groups, error);
    if (status == HISTORY_OK)
        write_load(groups, out);
    for (enum grouping by = 0; by < GROUPING_COUNT; by++) {
        for (size_t i = 0; i < groups[by].count; i++) {
            free(groups[by].each[i].name);
            free(groups[by].each[i].answers_s);
        }
        free(groups[by].each);
        json_decref(groups[by].index_by_name);
    }
    return status;
}
