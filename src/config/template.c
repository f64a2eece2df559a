#include "config/template.h"

#include "base/text.h"
#include "config/spelling.h"

#include <ctype.h>
#include <strings.h>

enum { TAG_CAPACITY = 256 };

static const struct {
    const char *name;
    const char *values; /* all that it can have, with spaces between; NULL for free text */
} PLACEHOLDERS[PLACEHOLDER_COUNT] = {
    [PLACEHOLDER_STATE] = {"state", "raised cleared acknowledged ended"},
    [PLACEHOLDER_URGENCY] = {"urgency", "high medium low none"},
    [PLACEHOLDER_PRIORITY] = {"priority", "high medium low"},
    [PLACEHOLDER_ID] = {"id", NULL},
    [PLACEHOLDER_KIND] = {"kind", NULL},
    [PLACEHOLDER_BED] = {"bed", NULL},
    [PLACEHOLDER_UNIT] = {"unit", NULL},
    [PLACEHOLDER_TITLE] = {"title", NULL},
    [PLACEHOLDER_REASON] = {"reason", NULL},
    [PLACEHOLDER_HEADLINE] = {"headline", NULL},
    [PLACEHOLDER_TEXT] = {"text", NULL},
    [PLACEHOLDER_RAISED] = {"raised", NULL},
    [PLACEHOLDER_LINK] = {"link", NULL},
    [PLACEHOLDER_PATIENT_NAME] = {"patient_name", NULL},
    [PLACEHOLDER_PATIENT_NUMBER] = {"patient_number", NULL},
    [PLACEHOLDER_BY] = {"by", NULL},
    [PLACEHOLDER_SECRET] = {"secret", NULL},
};

bool escaping_of_type(const char *content_type, enum escaping *escaping)
{
    char type[TAG_CAPACITY];
    snprintf(type, sizeof type, "%.*s", (int)strcspn(content_type, "; "), content_type);
    const char *format = strrchr(type, '+') ? strrchr(type, '+') : strchr(type, '/');
    if (!format)
        return false;
    *escaping = text_in_list(format + 1, "json")                    ? ESCAPE_JSON
                : text_in_list(format + 1, "xml html")              ? ESCAPE_XML
                : text_in_list(format + 1, "x-www-form-urlencoded") ? ESCAPE_URL
                                                                    : ESCAPE_NOTHING;
    return *escaping != ESCAPE_NOTHING || strcasecmp(type, "text/plain") == 0;
}

/* What stands between {{ and }}. */
struct tag {
    char text[TAG_CAPACITY];
    enum placeholder placeholder;
    const char *choices; /* "a=x, b=y" inside `text`, or NULL */
    const char *rest;    /* of the template, after the tag */
};

/* JSON may open an object just before a tag. */
static const char *find_tag(const char *text)
{
    const char *opening = strstr(text, "{{");
    while (opening && opening[2] == '{')
        opening++;
    return opening;
}

static bool read_tag(const char *opening, struct tag *tag, struct error *error)
{
    const char *closing = strstr(opening, "}}");
    if (!closing || closing - opening >= TAG_CAPACITY)
        return error_set(error, "a {{ has no }} to close it");
    snprintf(tag->text, sizeof tag->text, "%.*s", (int)(closing - opening - 2), opening + 2);
    tag->rest = closing + 2;
    char *after_name = tag->text;
    const char *name = text_trim(strsep(&after_name, ":"));
    tag->choices = after_name;
    struct spelling spelling = spelling_start(name);
    for (tag->placeholder = 0; tag->placeholder < PLACEHOLDER_COUNT; tag->placeholder++) {
        if (strcasecmp(name, PLACEHOLDERS[tag->placeholder].name) == 0)
            return true;
        spelling_consider(&spelling, PLACEHOLDERS[tag->placeholder].name);
    }
    return error_set(error, "there is no value {{%.32s}}%s", name, spelling.advice);
}

/* The word for the value, inside `scratch`; or NULL. */
static const char *choose(const struct tag *tag, const char *value, char scratch[TAG_CAPACITY])
{
    text_copy(scratch, TAG_CAPACITY, tag->choices);
    for (char *rest = scratch, *word; (word = strsep(&rest, ","));)
        if (strcasecmp(text_trim(strsep(&word, "=")), value) == 0 && word)
            return text_trim(word);
    return NULL;
}

static bool check_choices(const struct tag *tag, struct error *error)
{
    const char *name = PLACEHOLDERS[tag->placeholder].name, *values = PLACEHOLDERS[tag->placeholder].values;
    if (!values)
        return error_set(error, "{{%s}} takes no choices; state, urgency and priority do", name);
    char each[TAG_CAPACITY], scratch[TAG_CAPACITY];
    text_copy(each, sizeof each, values);
    for (char *rest = each, *value; (value = strsep(&rest, " "));)
        if (!choose(tag, value, scratch))
            return error_set(error, "{{%s: ...}} lacks %s=WORD; it needs a word for each of: %s", name, value, values);
    return true;
}

bool template_check(const char *text, bool used[PLACEHOLDER_COUNT], struct error *error)
{
    struct tag tag = {.rest = text};
    for (const char *opening; (opening = find_tag(tag.rest));) {
        if (!read_tag(opening, &tag, error) || (tag.choices && !check_choices(&tag, error)))
            return false;
        used[tag.placeholder] = true;
    }
    return true;
}

static void write_escaped(unsigned char byte, enum escaping escaping, FILE *out)
{
    bool control = byte < ' ' || byte == 0x7F;
    bool unreserved = (byte < 0x80 && isalnum(byte)) || strchr("-._~", byte);
    if (escaping == ESCAPE_JSON && control)
        fprintf(out, "\\u%04x", byte);
    else if (escaping == ESCAPE_JSON && strchr("\"\\", byte))
        fprintf(out, "\\%c", byte);
    else if (escaping == ESCAPE_XML && strchr("<>&\"'", byte))
        fprintf(out, "&#%d;", byte);
    else if ((escaping == ESCAPE_URL || escaping == ESCAPE_PATH) && !unreserved)
        fprintf(out, "%%%02X", byte);
    else
        fputc(control && escaping != ESCAPE_NOTHING ? ' ' : byte, out);
}

void template_write(const char *text, const char *const values[PLACEHOLDER_COUNT], enum escaping escaping, FILE *out)
{
    struct tag tag = {0};
    struct error error;
    for (const char *opening; (opening = find_tag(text)) && read_tag(opening, &tag, &error); text = tag.rest) {
        fwrite(text, 1, (size_t)(opening - text), out);
        char scratch[TAG_CAPACITY];
        const char *value = values[tag.placeholder];
        if (value && tag.choices)
            value = choose(&tag, value, scratch);
        bool keeps_slashes = escaping == ESCAPE_PATH && tag.placeholder == PLACEHOLDER_SECRET;
        for (; value && *value; value++)
            write_escaped((unsigned char)*value, keeps_slashes && *value == '/' ? ESCAPE_NOTHING : escaping, out);
    }
    fputs(text, out);
}
