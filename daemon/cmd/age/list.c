/* Reads the list that `hrtd age` is given. */
#include "cmd/age/cohort.h"
#include "record/cell.h"
#include "record/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_TITLE_LINES = 20 };

struct layout {
    size_t width;
    int record;
    int age;
    int person; /* -1 without that column */
};

static int find_column(const struct rows *rows, const char *names)
{
    for (size_t i = 0; i < rows->count; i++) {
        char word[16];
        text_copy(word, sizeof word, rows->cells[i]);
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

static bool take_row(const struct rows *rows, const struct layout *layout, struct cohort *cohort, struct error *error)
{
    const char *record = rows_cell(rows, (size_t)layout->record);
    const char *age = rows_cell(rows, (size_t)layout->age);
    const char *person = layout->person < 0 ? "" : rows_cell(rows, (size_t)layout->person);
    struct cell_number years = {.value = NAN};
    if (rows->count > layout->width)
        return rows_fail(rows, error, "the row has more cells than the header; is there a decimal comma?");
    if (!*record)
        return rows_fail(rows, error, "the row names no recording");
    if (!cell_is_missing(age) && !(cell_number(age, rows->separator == ';' ? ',' : '.', &years) && years.value >= 0 &&
                                   years.value <= AGE_OLDEST_YEARS))
        return rows_fail(rows, error, "the age must be 0 to %d years or empty, not '%s'", AGE_OLDEST_YEARS, age);
    return append(cohort, record, person, years.value, text_line_number(rows->file)) ||
           error_set(error, "out of memory");
}

/* The header is the first row that names both columns, with whichever separator shows them. */
static bool find_header(struct rows *rows, struct layout *layout, struct error *error)
{
    for (const char *separator = ",;\t"; *separator; separator++) {
        rows->separator = *separator;
        text_rewind(rows->file);
        while (text_line_number(rows->file) < LONGEST_TITLE_LINES && rows_next(rows, error) == TEXT_LINE) {
            *layout = (struct layout){
                .record = find_column(rows, "record recording file filename path"),
                .age = find_column(rows, "age years"),
                .person = find_column(rows, "person subject patient"),
                .width = rows->count,
            };
            if (layout->record >= 0 && layout->age >= 0)
                return true;
        }
    }
    return error_set(error, "%s: the list needs a header with the columns record and age_years", rows->path);
}

static bool take_rows(struct rows *rows, struct cohort *cohort, struct error *error)
{
    struct layout layout = {0};
    if (!find_header(rows, &layout, error))
        return false;
    enum text_step step;
    while ((step = rows_next(rows, error)) == TEXT_LINE)
        if (rows->count && !rows->comment && !take_row(rows, &layout, cohort, error))
            return false;
    return step == TEXT_END && (cohort->count || error_set(error, "%s: the list names no recording", rows->path));
}

bool cohort_read(const char *path, struct cohort *cohort, struct error *error)
{
    *cohort = (struct cohort){0};
    struct rows *rows = calloc(1, sizeof *rows);
    if (!rows || !(rows->path = strdup(path))) {
        free(rows);
        return error_set(error, "out of memory");
    }
    rows->file = text_open(path, error);
    bool read = rows->file && take_rows(rows, cohort, error);
    text_close(rows->file);
    free(rows->path);
    free(rows);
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
