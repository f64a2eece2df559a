/* Reads the list that `hrtd age` is given. */
#include "age/cohort.h"
#include "record/cell.h"
#include "record/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct layout {
    int record;
    int age;
    int person; /* -1 without that column */
};

static int find_column(const struct table *table, const char *names)
{
    for (size_t i = 0; i < table->width; i++) {
        char word[sizeof table->columns[i].name];
        text_copy(word, sizeof word, table->columns[i].name);
        word[strcspn(word, " _([")] = '\0';
        if (text_in_list(word, names))
            return (int)i;
    }
    return -1;
}

/* The same recording twice is the same person too, or it would be scored by a fit that has seen it. */
static size_t number_person(const struct cohort *cohort, const struct cohort_entry *entry)
{
    size_t people = 0;
    for (size_t i = 0; &cohort->entries[i] != entry; i++) {
        const struct cohort_entry *earlier = &cohort->entries[i];
        if (strcmp(earlier->record, entry->record) == 0 ||
            (earlier->person && entry->person && strcmp(earlier->person, entry->person) == 0))
            return cohort->cases[i].person;
        if (cohort->cases[i].person >= people)
            people = cohort->cases[i].person + 1;
    }
    return people;
}

static bool append(struct cohort *cohort, const char *record, const char *person, double years, long line)
{
    struct age_case *cases = reallocarray(cohort->cases, cohort->count + 1, sizeof *cases);
    if (!cases)
        return false;
    cohort->cases = cases;
    struct cohort_entry *entries = reallocarray(cohort->entries, cohort->count + 1, sizeof *entries);
    if (!entries)
        return false;
    cohort->entries = entries;
    struct cohort_entry *entry = &entries[cohort->count++];
    *entry = (struct cohort_entry){strdup(record), *person ? strdup(person) : NULL, line};
    if (!entry->record || (*person && !entry->person))
        return false;
    cases[cohort->count - 1] = (struct age_case){.person = number_person(cohort, entry), .years = years};
    return true;
}

static bool take_row(const struct table *table, const struct layout *layout, struct cohort *cohort, struct error *error)
{
    const struct rows *rows = &table->rows;
    const char *record = rows_cell(rows, (size_t)layout->record);
    const char *age = rows_cell(rows, (size_t)layout->age);
    const char *person = layout->person < 0 ? "" : rows_cell(rows, (size_t)layout->person);
    struct cell_number years = {.value = NAN};
    if (!*record)
        return rows_fail(rows, error, "the row names no recording");
    if (!cell_is_missing(age) &&
        !(cell_number(age, table->decimal_mark, &years) && years.value >= 0 && years.value <= AGE_OLDEST_YEARS))
        return rows_fail(rows, error, "the age must be 0 to %d years or empty, not '%s'", AGE_OLDEST_YEARS, age);
    return append(cohort, record, person, years.value, text_line_number(rows->file)) ||
           error_set(error, "out of memory");
}

static bool take_rows(struct table *table, struct cohort *cohort, struct error *error)
{
    const struct layout layout = {
        .record = find_column(table, "record recording file filename path"),
        .age = find_column(table, "age years"),
        .person = find_column(table, "person subject patient"),
    };
    if (layout.record < 0 || layout.age < 0)
        return error_set(error, "%s: the list needs a header with the columns record and age_years", table->rows.path);
    enum text_step step;
    while ((step = table_next(table, error)) == TEXT_LINE)
        if (table->rows.count && !take_row(table, &layout, cohort, error))
            return false;
    return step == TEXT_END;
}

bool cohort_read(const char *path, struct cohort *cohort, struct error *error)
{
    *cohort = (struct cohort){0};
    struct table *table = table_open(path, error);
    bool read = table && take_rows(table, cohort, error);
    table_close(table);
    return read;
}

void cohort_free(struct cohort *cohort)
{
    for (size_t i = 0; i < cohort->count; i++) {
        free(cohort->entries[i].record);
        free(cohort->entries[i].person);
    }
    free(cohort->entries);
    free(cohort->cases);
}
