#include "webhook/message.h"

#include "util/json_values.h"

#include <ctype.h>
#include <time.h>

/* An alert that is raised this soon after its onset has a strip that shows how it began. */
static const double SUDDEN_S = 15;

static const char OWN_BODY[] =
    "{\"state\":\"{{state}}\",\"id\":{{id}},\"kind\":\"{{kind}}\",\"priority\":\"{{priority}}\",\"bed\":\"{{bed}}\","
    "\"unit\":\"{{unit}}\",\"title\":\"{{title}}\",\"reason\":\"{{reason}}\",\"headline\":\"{{headline}}\","
    "\"text\":\"{{text}}\",\"raised\":\"{{raised}}\",\"link\":\"{{link}}\"";
static const char OWN_NAMES[] =
    ",\"patient_name\":\"{{patient_name}}\",\"patient_number\":\"{{patient_number}}\",\"by\":\"{{by}}\"";

struct words {
    char id[24], raised[24];
    char headline[256], text[640], link[512];
};

const char *message_state_name(enum message_state state)
{
    static const char *const NAMES[MESSAGE_STATE_COUNT] = {NULL, "raised", "cleared", "acknowledged", "ended"};
    return NAMES[state];
}

static void write_headline(const struct message *message, struct words *words)
{
    static const char *const PREFIXES[MESSAGE_STATE_COUNT] = {"", "", "Over, not answered: ", "Answered: ", "Ended: "};
    text_append(words->headline, sizeof words->headline, "%s", PREFIXES[message->state]);
    if (message->bed)
        text_append(words->headline, sizeof words->headline,
                    "%s%s%s: ", isdigit((unsigned char)*message->bed) ? "Bed " : "", message->bed,
                    message->alert->previous_patient ? ", previous patient" : "");
    text_append(words->headline, sizeof words->headline, "%s", message->alert->title);
}

static const char *news_of(const struct message *message)
{
    const struct alert *alert = message->alert;
    if (message->state == MESSAGE_ACKNOWLEDGED)
        return "It has been acknowledged";
    if (message->state == MESSAGE_ENDED)
        return alert->replaced_by       ? "It has come again, and a newer alert stands for it"
               : alert->closed_by.cause ? "Its monitoring has ended. That does not mean that its cause has"
                                        : "It is over";
    if (alert->closed_by.cause)
        return "Its monitoring was interrupted, and nobody has answered. Check the patient";
    if (!isnan(alert->cleared_s))
        return "It is over, but nobody has answered";
    return alert->reminder == REMINDER_WORSE ? "It is worse" : alert->reminder ? "It still lasts" : NULL;
}

static void write_text(const struct message *message, const char *by, struct words *words)
{
    const struct patient *patient = message->patient;
    const char *news = news_of(message);
    if (patient && (patient->name[0] || patient->id[0]))
        text_append(words->text, sizeof words->text, "%s. ", patient->name[0] ? patient->name : patient->id);
    if (message->state == MESSAGE_RAISED)
        text_append(words->text, sizeof words->text, "%s%s", message->alert->reason, news ? ". " : "");
    text_append(words->text, sizeof words->text, "%s%s%s", news ? news : "", by ? " by " : "", by ? by : "");
}

static void write_link(const struct message *message, struct words *words)
{
    const struct alert *alert = message->alert;
    const char *url = message->page_url;
    text_append(words->link, sizeof words->link, "%s%s#/", url, strchr(url, '\0')[-1] == '/' ? "" : "/");
    if (alert->encounter)
        text_append(words->link, sizeof words->link, "encounter/%lld/history?t=%.2f", (long long)alert->encounter,
                    alert->raised_s - alert->onset_s <= SUDDEN_S ? alert->onset_s : alert->raised_s);
    else
        text_append(words->link, sizeof words->link, "alerts");
}

static void find_values(const struct webhook_config *webhook, const struct message *message, struct words *words,
                        const char *values[PLACEHOLDER_COUNT])
{
    const struct alert *alert = message->alert;
    const char *by = webhook->names && message->state == MESSAGE_ACKNOWLEDGED ? alert->acknowledged_by : NULL;
    struct tm date;
    strftime(words->raised, sizeof words->raised, "%FT%TZ", gmtime_r(&(time_t){(time_t)alert->raised_s}, &date));
    snprintf(words->id, sizeof words->id, "%lld", (long long)alert->id);
    write_headline(message, words);
    write_text(message, by, words);
    write_link(message, words);
    values[PLACEHOLDER_STATE] = message_state_name(message->state);
    values[PLACEHOLDER_URGENCY] = message->state == MESSAGE_RAISED ? priority_name(alert->priority) : "none";
    values[PLACEHOLDER_PRIORITY] = priority_name(alert->priority);
    values[PLACEHOLDER_ID] = words->id;
    values[PLACEHOLDER_KIND] = alert->kind;
    values[PLACEHOLDER_BED] = message->bed;
    values[PLACEHOLDER_UNIT] = message->unit;
    values[PLACEHOLDER_TITLE] = alert->title;
    values[PLACEHOLDER_REASON] = alert->reason;
    values[PLACEHOLDER_HEADLINE] = words->headline;
    values[PLACEHOLDER_TEXT] = words->text;
    values[PLACEHOLDER_RAISED] = words->raised;
    values[PLACEHOLDER_LINK] = words->link;
    values[PLACEHOLDER_PATIENT_NAME] = message->patient ? message->patient->name : NULL;
    values[PLACEHOLDER_PATIENT_NUMBER] = message->patient ? message->patient->id : NULL;
    values[PLACEHOLDER_BY] = by;
    values[PLACEHOLDER_SECRET] = webhook->secret;
}

/* The templates end in NULL, and are joined. The caller frees the text. */
static char *fill(const char *const templates[], const char *const values[PLACEHOLDER_COUNT], enum escaping escaping)
{
    char *text;
    size_t size;
    FILE *out = must_have(open_memstream(&text, &size));
    for (; *templates; templates++)
        template_write(*templates, values, escaping, out);
    fclose(out);
    return must_have(text);
}
#define FILL(values, escaping, ...) fill((const char *const[]){__VA_ARGS__, NULL}, values, escaping)

static struct curl_slist *add_header(struct curl_slist *headers, char *line)
{
    headers = http_add_header(headers, line);
    free(line);
    return headers;
}

struct http_transfer *message_post(struct http_client *client, const struct webhook_config *webhook,
                                   const struct message *message, double timeout_s, http_callback *done, void *context)
{
    struct words words = {0};
    const char *values[PLACEHOLDER_COUNT];
    find_values(webhook, message, &words, values);
    struct curl_slist *headers = add_header(NULL, FILL(values, ESCAPE_HEADER, "Content-Type: ", webhook->content_type));
    for (size_t i = 0; i < webhook->header_count; i++)
        headers = add_header(headers, FILL(values, ESCAPE_HEADER, webhook->headers[i]));
    char *url = FILL(values, ESCAPE_PATH, webhook->url);
    char *body = webhook->body ? FILL(values, webhook->escaping, webhook->body)
                               : FILL(values, ESCAPE_JSON, OWN_BODY, webhook->names ? OWN_NAMES : "", "}");
    struct http_request request = {url, body, headers, webhook->tls_ca, webhook->proxy, timeout_s};
    struct http_transfer *transfer = http_client_post(client, &request, done, context);
    free(url);
    free(body);
    return transfer;
}
