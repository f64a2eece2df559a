/* The [webhook NAME] sections. No fault quotes an address, a header or a body, since those may hold a secret. */
#include "base/text.h"
#include "config/address.h"
#include "config/keys.h"

#include <ctype.h>
#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

enum { MOST_WEBHOOKS = 64, MOST_FILE_BYTES = 16384 };
static const char HEADER_PREFIX[] = "header_";

#define KEY(field, type, fallback, min, max)                                     \
    {                                                                            \
#field, type, offsetof(struct webhook_config, field), fallback, min, max \
    }

static const struct key KEYS[] = {
    KEY(url, KEY_TEXT, NULL, 0, 0),
    KEY(priority, KEY_PRIORITY, "low", 0, 0),
    KEY(unit, KEY_TEXT, NULL, 0, 0),
    KEY(after_s, KEY_NUMBER, "0", 0, 3600),
    KEY(follow_ups, KEY_SWITCH, "yes", 0, 0),
    KEY(names, KEY_SWITCH, "no", 0, 0),
    KEY(content_type, KEY_TEXT, "application/json", 0, 0),
    KEY(body, KEY_TEXT, NULL, 0, 0),
    KEY(body_file, KEY_FILE, NULL, 0, 0),
    KEY(secret_file, KEY_FILE, NULL, 0, 0),
    KEY(tls_ca, KEY_FILE, NULL, 0, 0),
    KEY(proxy, KEY_TEXT, NULL, 0, 0),
    KEY(timeout_s, KEY_NUMBER, "10", 0.1, 60),
    {HEADER_PREFIX, KEY_FAMILY, 0, NULL, 0, 0},
    {0},
};

struct draft {
    struct loader *loader;
    const struct section *section;
    struct webhook_config *webhook;
    bool uses_secret;
};

#define FAULT(draft, key, ...) \
    loader_fault((draft)->loader, loader_location((draft)->loader, (draft)->section, key), __VA_ARGS__)

static bool check_template(struct draft *draft, const char *key, const char *text)
{
    bool used[PLACEHOLDER_COUNT] = {false};
    struct error error;
    if (!template_check(text, used, &error)) {
        FAULT(draft, key, "%s: %s", key, error.text);
        return false;
    }
    if (!draft->webhook->names &&
        (used[PLACEHOLDER_PATIENT_NAME] || used[PLACEHOLDER_PATIENT_NUMBER] || used[PLACEHOLDER_BY]))
        FAULT(draft, key, "%s names a person, which needs names = yes", key);
    if (used[PLACEHOLDER_SECRET] && !draft->webhook->secret_file)
        FAULT(draft, key, "%s has {{secret}}, which needs a secret_file", key);
    draft->uses_secret |= used[PLACEHOLDER_SECRET];
    return true;
}

static void read_url(struct draft *draft)
{
    struct webhook_config *webhook = draft->webhook;
    size_t length = webhook->url ? web_origin_length(webhook->url) : 0;
    if (!length)
        FAULT(draft, "url", "url must be an address without spaces that begins with http://HOST or https://HOST");
    else if (strcspn(webhook->url, "@{") < length)
        FAULT(draft, "url", "url's host cannot have a login or a {{value}}; put a login in header_authorization");
    else if (check_template(draft, "url", webhook->url))
        webhook->origin = arena_printf(draft->loader->kept, "%.*s", (int)length, webhook->url);
}

/* Without the blank lines before and after it; NULL after a fault. */
static char *read_file(struct draft *draft, const char *key, const char *path)
{
    char text[MOST_FILE_BYTES + 2] = "", *line;
    struct error error;
    struct text_file *file = text_open(path, &error);
    enum text_step step = file ? TEXT_LINE : TEXT_FAILED;
    while (file && strlen(text) <= MOST_FILE_BYTES && (step = text_read_line(file, &line, &error)) == TEXT_LINE)
        text_append(text, sizeof text, "%s%s", *text ? "\n" : "", line);
    text_close(file);
    for (size_t end = strlen(text); end && isspace((unsigned char)text[end - 1]);)
        text[--end] = '\0';
    if (step == TEXT_FAILED)
        FAULT(draft, key, "%s: %s", key, error.text);
    else if (step == TEXT_LINE)
        FAULT(draft, key, "%s: %s has more than %d bytes", key, path, MOST_FILE_BYTES);
    else if (!text_is_utf8(text))
        FAULT(draft, key, "%s: %s is in a legacy code page; save it as UTF-8", key, path);
    else if (!*text_trim(text))
        FAULT(draft, key, "%s: %s is empty", key, path);
    else
        return arena_printf(draft->loader->kept, "%s", text_trim(text));
    return NULL;
}

/* Whoever checks the config need not be allowed to see the secret. The daemon reports it if it is not. */
static void read_secret(struct draft *draft)
{
    struct webhook_config *webhook = draft->webhook;
    if (!draft->uses_secret)
        FAULT(draft, "secret_file", "secret_file is not used; put {{secret}} in a header, the body or the url");
    if (access(webhook->secret_file, R_OK) != 0 && errno == EACCES)
        return;
    webhook->secret = read_file(draft, "secret_file", webhook->secret_file);
    if (webhook->secret && strchr(webhook->secret, '\n'))
        FAULT(draft, "secret_file", "secret_file: %s must have one line", webhook->secret_file);
}

/* A text without its quotes would be sent as broken JSON, and that must not first show in an emergency. */
static bool gives_json(const char *body)
{
    const char *values[PLACEHOLDER_COUNT] = {"raised", "high", "high", "1"};
    for (int i = PLACEHOLDER_KIND; i < PLACEHOLDER_COUNT; i++)
        values[i] = "text";
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return true;
    template_write(body, values, ESCAPE_JSON, out);
    fclose(out);
    json_t *parsed = json_loads(text, 0, NULL);
    bool valid = parsed;
    json_decref(parsed);
    free(text);
    return valid;
}

static void read_body(struct draft *draft)
{
    struct webhook_config *webhook = draft->webhook;
    const char *key = webhook->body_file ? "body_file" : "body";
    if (webhook->body && webhook->body_file)
        FAULT(draft, key, "give body or body_file, not both");
    else if (webhook->body_file && !(webhook->body = read_file(draft, key, webhook->body_file)))
        return;
    if (!webhook->content_type || !escaping_of_type(webhook->content_type, &webhook->escaping))
        FAULT(draft, "content_type",
              "content_type must be JSON, XML, HTML, text/plain or application/x-www-form-urlencoded");
    else if (!webhook->body && webhook->escaping != ESCAPE_JSON)
        FAULT(draft, "content_type", "this content_type needs a body, since hrtd's own is JSON");
    else if (webhook->body && check_template(draft, key, webhook->body) && webhook->escaping == ESCAPE_JSON &&
             !gives_json(webhook->body))
        FAULT(draft, key, "%s is not JSON; a text needs its quotes, as in \"{{title}}\"", key);
}

/* header_x_api_key becomes X-Api-Key. */
static char *header_line(struct draft *draft, const struct setting *entry)
{
    const char *name = entry->key + strlen(HEADER_PREFIX);
    char *line = arena_printf(draft->loader->kept, "%s: %s", name, entry->value);
    if (!*name || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")] || !*entry->value)
        FAULT(draft, entry->key, "a header is written as header_x_api_key = VALUE");
    else if (text_in_list(name, "content_type content_length transfer_encoding"))
        FAULT(draft, entry->key, "%s is set by hrtd; the key content_type gives the body's type", entry->key);
    check_template(draft, entry->key, entry->value);
    for (size_t i = 0; line && name[i]; i++)
        line[i] = name[i] == '_' ? '-' : i == 0 || name[i - 1] == '_' ? (char)toupper((unsigned char)name[i]) : name[i];
    return line;
}

static void read_headers(struct draft *draft)
{
    struct webhook_config *webhook = draft->webhook;
    size_t keys = 0;
    for (const struct setting *entry = draft->section->entries; entry; entry = entry->next)
        keys++;
    webhook->headers = arena_array(draft->loader->kept, keys, sizeof *webhook->headers);
    for (const struct setting *entry = draft->section->entries; entry && webhook->headers; entry = entry->next)
        if (strncmp(entry->key, HEADER_PREFIX, strlen(HEADER_PREFIX)) == 0)
            webhook->headers[webhook->header_count++] = header_line(draft, entry);
}

/* A unit's own name may hold a comma. */
bool webhook_takes_unit(const struct webhook_config *webhook, const char *unit)
{
    if (!webhook->unit || strcasecmp(webhook->unit, unit) == 0)
        return true;
    for (const char *at = webhook->unit; *at; at += strspn(at, ",")) {
        char listed[2 * CONFIG_NAME_CAPACITY];
        snprintf(listed, sizeof listed, "%.*s", (int)strcspn(at, ","), at);
        if (strcasecmp(text_trim(listed), unit) == 0)
            return true;
        at += strcspn(at, ",");
    }
    return false;
}

/* A mistyped unit would silently page nobody. A central station learns its units only from its nodes. */
static void check_units(struct draft *draft)
{
    const struct config *config = draft->loader->config;
    char *rest = arena_printf(&draft->loader->scratch, "%s", draft->webhook->unit);
    for (size_t i = 0; rest && i < config->bed_count; i++)
        if (config->beds[i].unit && strcasecmp(config->beds[i].unit, rest) == 0)
            return;
    for (char *unit; config->bed_count && (unit = strsep(&rest, ","));) {
        struct spelling spelling = spelling_start(unit = text_trim(unit));
        bool found = false;
        for (size_t i = 0; i < config->bed_count; i++) {
            found |= config->beds[i].unit && strcasecmp(config->beds[i].unit, unit) == 0;
            spelling_consider(&spelling, config->beds[i].unit ? config->beds[i].unit : "");
        }
        if (!found)
            FAULT(draft, "unit", "no bed is in the unit '%s'%s", unit, spelling.advice);
    }
}

static void read_section(struct draft *draft)
{
    const struct section *section = draft->section;
    struct webhook_config *webhook = draft->webhook;
    keys_check_name(draft->loader, section->location, section->name, "/");
    keys_check_unique(draft->loader, section);
    webhook->name = arena_printf(draft->loader->kept, "%s", section->name);
    size_t faults = draft->loader->fault_count;
    keys_apply(draft->loader, section, KEYS, webhook);
    if (draft->loader->fault_count > faults)
        return;
    read_url(draft);
    read_body(draft);
    read_headers(draft);
    if (webhook->secret_file && draft->loader->fault_count == faults)
        read_secret(draft);
    if (webhook->unit)
        check_units(draft);
    if (webhook->proxy && !web_origin_length(webhook->proxy))
        FAULT(draft, "proxy", "proxy must be an address such as http://proxy.example:3128");
}

void load_webhooks(struct loader *loader)
{
    struct config *config = loader->config;
    const struct section_list *list = &loader->sections[SECTION_WEBHOOK];
    config->webhooks = arena_array(loader->kept, list->count, sizeof *config->webhooks);
    for (const struct section *section = list->first; section && config->webhooks; section = section->next) {
        if (config->webhook_count == MOST_WEBHOOKS)
            loader_fault(loader, section->location, "there are more than %d webhooks", MOST_WEBHOOKS);
        read_section(&(struct draft){loader, section, &config->webhooks[config->webhook_count++], false});
    }
}
