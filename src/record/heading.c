#include "record/heading.h"

#include "record/cell.h"
#include "record/choose.h"

#include <stdio.h>
#include <string.h>

double seconds_per_unit(const char *unit)
{
    if (text_in_list(unit, "s sec secs second seconds sek"))
        return 1;
    if (text_in_list(unit, "ms msec millis millisecond milliseconds"))
        return 1e-3;
    if (text_in_list(unit, "us \u00B5s \u03BCs \u039Cs usec micros microseconds"))
        return 1e-6;
    if (text_in_list(unit, "ns nanoseconds"))
        return 1e-9;
    if (text_in_list(unit, "min mins minutes"))
        return 60;
    return text_in_list(unit, "h hours") ? 3600 : 0;
}

static bool is_unit(const char *word)
{
    return seconds_per_unit(word) > 0 || millivolts_per_unit(word) > 0 || strcasestr(word, "mm:ss") ||
           text_in_list(word, "nu au a.u. adu adc count counts % bpm mmHg ohm pm");
}

void heading_name_column(struct column *column, const char *cell)
{
    char text[TRACK_NAME_CAPACITY];
    text_copy(text, sizeof text, cell);
    for (char *wide; (wide = strstr(text, "\uFF08"));)
        memcpy(wide, (char[]){' ', ' ', '('}, 3);
    for (char *wide; (wide = strstr(text, "\uFF09"));)
        memcpy(wide, (char[]){')', ' ', ' '}, 3);
    char *bracket = strpbrk(text, "([");
    char *tail = bracket ? bracket : text + strlen(text);
    while (!bracket && tail > text && !strchr("_/ ", *tail ? *tail : '.'))
        tail--;
    char unit[TRACK_UNIT_CAPACITY] = "";
    if (tail > text)
        text_copy(unit, sizeof unit, tail + 1);
    unit[strcspn(unit, ")]")] = '\0';
    for (char *space; (space = strchr(unit, ' '));)
        memmove(space, space + 1, strlen(space));
    /* In "ECG V" and "lead_v" the V is a chest lead. */
    bool chest_lead = !bracket && *tail != '/' && text_in_list(unit, "v");
    if (is_unit(unit) && !chest_lead) {
        *tail = '\0';
        memcpy(column->unit, unit, sizeof unit);
    }
    text_copy(column->name, sizeof column->name, text_trim(text));
}

bool heading_names_time(const char *name)
{
    return strcasestr(name, "time") || strcasestr(name, "elapsed") ||
           text_in_list(name, "t ts zeit temps tiempo tempo tijd");
}

bool heading_is_known_name(const char *cell)
{
    struct column column = {0};
    heading_name_column(&column, cell);
    return heading_names_time(column.name) || has_usual_name(column.name);
}

bool heading_is_known(const struct rows *rows)
{
    for (size_t i = 0; i < rows->count; i++)
        if (heading_is_known_name(rows->cells[i]))
            return true;
    return false;
}

static void unbracket(const char *cell, char unit[TRACK_UNIT_CAPACITY])
{
    text_copy(unit, TRACK_UNIT_CAPACITY, cell + strspn(cell, "(["));
    unit[strcspn(unit, ")]")] = '\0';
}

bool heading_is_units(const struct rows *rows)
{
    size_t units = 0, others = 0;
    for (size_t i = 0; i < rows->count; i++) {
        const char *cell = rows->cells[i];
        char unit[TRACK_UNIT_CAPACITY];
        unbracket(cell, unit);
        if (!*cell)
            continue;
        if (is_unit(unit) || strchr("([", *cell) || !cell[strspn(cell, "-=_:+ ")])
            units++;
        else
            others += heading_is_known_name(cell) ? rows->count : 1;
    }
    return units > 0 && units >= others;
}

void heading_take_units(const struct rows *rows, struct column *columns)
{
    for (size_t i = 0; i < rows->count; i++) {
        char unit[TRACK_UNIT_CAPACITY];
        unbracket(rows->cells[i], unit);
        if (is_unit(unit))
            memcpy(columns[i].unit, unit, sizeof unit);
    }
}

double heading_stated_rate_hz(const struct rows *rows)
{
    char text[128] = "", name[TRACK_NAME_CAPACITY];
    for (size_t i = 0; i < rows->count; i++)
        text_append(text, sizeof text, "%s ", rows->cells[i]);
    size_t name_length = strcspn(text, "0123456789");
    char digits[32];
    snprintf(digits, sizeof digits, "%.*s", (int)strspn(text + name_length, "0123456789.,"), text + name_length);
    double factor = strcasestr(text, "khz") ? 1000 : 1;
    text[name_length] = '\0';
    squeeze_name(text, name);
    if (strlen(name) > 2 && strcmp(name + strlen(name) - 2, "hz") == 0)
        name[strlen(name) - 2] = '\0';
    struct cell_number number;
    if (!text_in_list(name, "fs samplerate samplingrate samplefrequency samplingfrequency abtastrate") ||
        !cell_number(digits, '.', &number))
        return 0;
    return number.value * factor;
}
