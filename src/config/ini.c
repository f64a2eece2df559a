/* Cuts a file into sections and entries. inih would cut long names, hide empty sections such as [bed 3], and take an
 * indented key for part of the value above it. */
#include "base/array.h"
#include "base/text.h"
#include "config/loader.h"
#include "config/spelling.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

struct parser {
    struct loader *loader;
    struct location location;
    struct section *section;
    bool skipping; /* the keys of a section that was refused */
};

/* A word processor turns straight quotes into the others. */
static const struct {
    const char *open, *close;
} QUOTES[] = {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}, {"\u201E", "\u201C"}};

/* In "Room #3" the mark begins no comment. */
static void cut_comment(char *text)
{
    bool after_space = true;
    for (char *at = text; *at;) {
        if (after_space && (*at == ';' || (*at == '#' && !isdigit((unsigned char)at[1])))) {
            *at = '\0';
            return;
        }
        size_t space = text_space_length(at);
        after_space = space > 0;
        at += space ? space : 1;
    }
}

static bool is_blank_or_comment(char *text)
{
    text = text_trim(text);
    return !*text || *text == ';' || *text == '#';
}

/* Without its quotes and any comment; NULL after a fault. */
static char *bare_value(struct parser *parser, char *text)
{
    text = text_trim(text);
    for (size_t i = 0; i < COUNT_OF(QUOTES); i++) {
        if (strncmp(text, QUOTES[i].open, strlen(QUOTES[i].open)) != 0)
            continue;
        char *start = text + strlen(QUOTES[i].open), *end = strstr(start, QUOTES[i].close);
        if (!end || !is_blank_or_comment(end + strlen(QUOTES[i].close))) {
            loader_fault(parser->loader, parser->location,
                         end ? "text follows the closing quote" : "the quote is not closed");
            return NULL;
        }
        *end = '\0';
        return text_trim(start);
    }
    cut_comment(text);
    return text_trim(text);
}

static bool is_readable(struct parser *parser, const char *text)
{
    if (!text_is_utf8(text)) {
        loader_fault(parser->loader, parser->location, "the line is in a legacy code page; save the file as UTF-8");
        return false;
    }
    for (; *text; text++) {
        if (iscntrl((unsigned char)*text) && *text != '\t') {
            loader_fault(parser->loader, parser->location, "the line holds a control character");
            return false;
        }
    }
    return true;
}

/* Names that look alike must be alike: an accent may be a character of its own, and a pasted space a no-break one. */
static char *keep_name(struct loader *loader, const char *name)
{
    char *composed = (char *)utf8proc_NFC((const utf8proc_uint8_t *)name), *to = composed;
    if (!composed) {
        loader->scratch.exhausted = true;
        return NULL;
    }
    for (const char *from = composed; *from;) {
        size_t space = text_space_length(from);
        *to++ = space ? ' ' : *from;
        from += space ? space : 1;
    }
    char *kept = arena_printf(&loader->scratch, "%.*s", (int)(to - composed), composed);
    free(composed);
    return kept;
}

static bool find_kind(struct parser *parser, const char *word, enum section_kind *kind)
{
    struct spelling spelling = spelling_start(word);
    for (*kind = 0; *kind < SECTION_KINDS; ++*kind) {
        if (strcasecmp(word, section_kind_name(*kind)) == 0)
            return true;
        spelling_consider(&spelling, section_kind_name(*kind));
    }
    loader_fault(parser->loader, parser->location, "there is no section [%s]%s", word,
                 *spelling.advice ? spelling.advice
                                  : "; the sections are server, storage, profile, bed, device, mqtt, hl7 and webhook");
    return false;
}

static void open_section(struct parser *parser, enum section_kind kind, const char *name)
{
    struct loader *loader = parser->loader;
    struct section_list *list = &loader->sections[kind];
    bool needs_name = kind >= SECTION_PROFILE;
    if (needs_name && !*name) {
        loader_fault(loader, parser->location, "the section needs a name, as in [%s NAME]", section_kind_name(kind));
        return;
    }
    if (!needs_name && *name)
        loader_fault(loader, parser->location, "[%s] takes no name", section_kind_name(kind));
    parser->section = !needs_name && list->first ? list->first : NULL;
    if (parser->section)
        return;
    struct section *section = arena_array(&loader->scratch, 1, sizeof *section);
    if (!section || !(section->name = keep_name(loader, name)))
        return;
    section->location = parser->location;
    section->kind = kind;
    *(list->last ? &list->last->next : &list->first) = section;
    parser->section = list->last = section;
    list->count++;
}

static void parse_heading(struct parser *parser, char *line)
{
    parser->section = NULL;
    parser->skipping = true;
    char *end = strchr(line, ']');
    while (end && !is_blank_or_comment(end + 1))
        end = strchr(end + 1, ']');
    if (!end) {
        loader_fault(parser->loader, parser->location, "a section's heading ends with ] and has its line to itself");
        end = strchrnul(line, ']');
    }
    *end = '\0';
    char *word = text_trim(line + 1), *name = word;
    while (*name && !text_space_length(name) && *name != ':' && *name != '.')
        name++;
    size_t gap = text_space_length(name);
    char *word_end = name;
    name += gap ? gap : *name != '\0';
    *word_end = '\0';
    enum section_kind kind;
    if (is_readable(parser, word) && is_readable(parser, name) && find_kind(parser, word, &kind) &&
        (name = bare_value(parser, name)))
        open_section(parser, kind, name);
}

/* A later file may set a key again, which is how conf.d changes what the main file says. */
static void add_entry(struct parser *parser, const char *key, const char *value)
{
    struct loader *loader = parser->loader;
    struct setting **link = &parser->section->entries;
    while (*link && strcmp((*link)->key, key) != 0)
        link = &(*link)->next;
    if (*link && (*link)->location.file_number == parser->location.file_number) {
        loader_fault(loader, parser->location, "%s is set twice; it was set on line %ld", key, (*link)->location.line);
        return;
    }
    bool is_name = text_in_list(key, "bed unit profile base name nodes");
    struct setting entry = {*link ? (*link)->next : NULL, parser->location, arena_printf(&loader->scratch, "%s", key),
                            is_name ? keep_name(loader, value) : arena_printf(&loader->scratch, "%s", value)};
    struct setting *kept = arena_array(&loader->scratch, 1, sizeof *kept);
    if (kept && entry.key && entry.value)
        *(*link = kept) = entry;
}

static void parse_entry(struct parser *parser, char *line)
{
    char *mark = line + strcspn(line, "=:");
    if (!*mark || mark == line) {
        if (is_readable(parser, line))
            loader_fault(parser->loader, parser->location,
                         "expected KEY = VALUE, a [section] or a comment, not '%.60s'", line);
        return;
    }
    *mark = '\0';
    char *key = text_trim(line), *value = bare_value(parser, mark + 1);
    for (char *at = key; *at; at++)
        *at = *at == '-' ? '_' : (char)tolower((unsigned char)*at);
    if (!value || !is_readable(parser, key) || !is_readable(parser, value))
        return;
    if (parser->section)
        add_entry(parser, key, value);
    else if (!parser->skipping)
        loader_fault(parser->loader, parser->location, "%s stands before any section; each file needs its own headings",
                     key);
}

void load_text(struct loader *loader, const char *path, int file_number)
{
    /* A file with so many faults is not a config file, and more of them would help no one. */
    enum { MOST_FAULTS = 200 };
    struct parser parser = {.loader = loader, .location = {path, file_number, 0}};
    struct error error;
    struct text_file *file = text_open(path, &error);
    enum text_step step = file ? TEXT_LINE : TEXT_FAILED;
    char *line;
    while (file && loader->fault_count < MOST_FAULTS && (step = text_read_line(file, &line, &error)) == TEXT_LINE) {
        parser.location.line = text_line_number(file);
        line = text_trim(line);
        if (*line == '[')
            parse_heading(&parser, line);
        else if (!is_blank_or_comment(line))
            parse_entry(&parser, line);
    }
    if (step == TEXT_FAILED)
        loader_file_fault(loader, parser.location, error.text);
    text_close(file);
}
