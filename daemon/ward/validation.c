#include "ward/validation.h"

#include "util/json_values.h"

#include <ctype.h>
#include <time.h>

enum { EARLIEST_YEAR = 1880, LONGEST_QUOTED_BYTES = 64 };

static const char *quotable(const char *name)
{
    return strlen(name) <= LONGEST_QUOTED_BYTES ? name : "(a long name)";
}

static bool is_listed(const char *names, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = names; *at; at += strspn(at, " ")) {
        size_t word = strcspn(at, " ");
        if (word == length && memcmp(at, name, length) == 0)
            return true;
        at += word;
    }
    return false;
}

/* `names` has spaces between them. */
static bool has_only(const json_t *object, const char *names, struct error *error)
{
    for (void *at = json_object_iter((json_t *)object); at; at = json_object_iter_next((json_t *)object, at))
        if (!is_listed(names, json_object_iter_key(at)))
            return error_set(error, "'%s' is not known here; these are: %s", quotable(json_object_iter_key(at)), names);
    return true;
}

static bool read_answer(const json_t *object, const char *key, enum answer *answer, struct error *error)
{
    const json_t *value = json_object_get(object, key);
    *answer = !value ? NOT_ANSWERED : json_is_true(value) ? ANSWERED_YES : ANSWERED_NO;
    return !value || json_is_boolean(value) || error_set(error, "'%s' must be true or false", key);
}

/* Without the spaces around it. */
static bool read_text(const json_t *object, const char *key, char *out, size_t capacity, bool one_line,
                      struct error *error)
{
    const json_t *value = json_object_get(object, key);
    const char *text = !value || json_is_null(value) ? "" : json_string_value(value);
    if (!text)
        return error_set(error, "'%s' must be text", key);
    size_t length = json_string_length(value);
    for (; length && isspace((unsigned char)text[0]); length--)
        text++;
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    if (length >= capacity)
        return error_set(error, "'%s' has %zu bytes; at most %zu fit", key, length, capacity - 1);
    for (size_t i = 0; i < length; i++)
        if (iscntrl((unsigned char)text[i]) && (one_line || !isspace((unsigned char)text[i])))
            return error_set(error, "'%s' holds a control character%s", key, one_line ? " or a line break" : "");
    memcpy(out, text, length);
    out[length] = '\0';
    return true;
}

static bool is_birthday(const char *text)
{
    struct tm date = {0};
    if (!strptime(text, "%Y-%m-%d", &date))
        return false;
    time_t midnight = timegm(&date); /* turns 30 February into a day of March */
    char written[16];
    return strftime(written, sizeof written, "%Y-%m-%d", &date) && same_text(written, text) &&
           date.tm_year + 1900 >= EARLIEST_YEAR && midnight <= time(NULL) + 86400;
}

static bool read_patient(const json_t *typed, struct patient *patient, struct error *error)
{
    char born[LONGEST_QUOTED_BYTES + 1];
    if (!typed || json_is_null(typed))
        return true;
    if (!json_is_object(typed))
        return error_set(error, "'patient' must be null or an object with id, name and born");
    if (!has_only(typed, "id name born", error) ||
        !read_text(typed, "id", patient->id, sizeof patient->id, true, error) ||
        !read_text(typed, "name", patient->name, sizeof patient->name, true, error) ||
        !read_text(typed, "born", born, sizeof born, true, error))
        return false;
    if (born[0] && !is_birthday(born))
        return error_set(error, "'born' must be a past date, written as YYYY-MM-DD, not '%s'", born);
    text_copy(patient->born, sizeof patient->born, born);
    return true;
}

static bool read_identity(const json_t *body, struct action *action, struct error *error)
{
    struct identification *identity = &action->identity;
    identity->has_patient = json_object_get(body, "patient");
    for (size_t i = 0; i < PATIENT_FLAG_COUNT; i++) {
        enum answer answer;
        if (!read_answer(body, patient_flag_name(i), &answer, error))
            return false;
        patient_flag_set(&identity->has_flags, i, answer != NOT_ANSWERED);
        patient_flag_set(&identity->flags, i, answer == ANSWERED_YES);
    }
    return read_patient(json_object_get(body, "patient"), &identity->patient, error) &&
           read_answer(body, "same_patient", &identity->same_patient, error);
}

static bool read_move(const json_t *body, struct action *action, struct error *error)
{
    COPY_MEMBER(action->to, body, "to");
    return text_member(body, "to") ? read_identity(body, action, error) : error_set(error, "'to' must name a bed");
}

static bool read_pressure(const json_t *body, const char *key, double min_mmhg, double max_mmhg, double *mmhg,
                          struct error *error)
{
    const json_t *value = json_object_get(body, key);
    double typed = number_or_nan(value);
    *mmhg = round(typed);
    return !value || json_is_null(value) || (typed >= min_mmhg && typed <= max_mmhg) ||
           error_set(error, "'%s' must be a number from %g to %g mmHg", key, min_mmhg, max_mmhg);
}

static bool read_note(const json_t *body, struct action *action, struct error *error)
{
    static const char KINDS[] = "blood-pressure symptom hypotension note";
    struct note *note = &action->note;
    const char *kind = text_member(body, "kind");
    const json_t *t = json_object_get(body, "t");
    action->note_t_s = t && !json_is_null(t) && !json_is_number(t) ? -INFINITY : number_or_nan(t);
    if (!kind || !is_listed(KINDS, kind))
        return error_set(error, "'kind' must be one of: %s", KINDS);
    text_copy(note->kind, sizeof note->kind, kind);
    if (!read_pressure(body, "systolic", 20, 350, &note->systolic_mmhg, error) ||
        !read_pressure(body, "diastolic", 5, 250, &note->diastolic_mmhg, error) ||
        !read_text(body, "text", note->text, sizeof note->text, false, error))
        return false;
    if (note->diastolic_mmhg >= note->systolic_mmhg)
        return error_set(error, "the systolic pressure (%g) must be above the diastolic (%g)", note->systolic_mmhg,
                         note->diastolic_mmhg);
    if (same_text(kind, "blood-pressure") && isnan(note->systolic_mmhg))
        return error_set(error, "a blood pressure needs at least 'systolic'");
    if ((same_text(kind, "symptom") || same_text(kind, "note")) && !note->text[0])
        return error_set(error, "a %s needs 'text'", kind);
    return true;
}

static bool read_limits(const json_t *body, struct action *action, struct error *error)
{
    json_t *limits = json_object_get(body, "limits");
    if (!json_is_object(limits))
        return error_set(error, "'limits' must be an object, such as {\"brady_bpm\": 45}");
    for (void *at = json_object_iter(limits); at; at = json_object_iter_next(limits, at)) {
        const json_t *value = json_object_iter_value(at);
        int index = limit_find(json_object_iter_key(at));
        if (index < 0 || !limit_info(index)->per_patient)
            return error_set(error, "'%s' is no limit that can be set for a patient",
                             quotable(json_object_iter_key(at)));
        action->limits[index].given = true;
        /* What is no number is out of every range, and is refused with the range that the bed allows. */
        action->limits[index].value = json_is_null(value) || json_is_number(value) ? number_or_nan(value) : INFINITY;
    }
    return true;
}

static bool read_notices(const json_t *body, struct action *action, struct error *error)
{
    json_t *notices = json_object_get(body, "notices");
    if (!json_is_object(notices))
        return error_set(error, "'notices' must be an object, such as {\"vpb-rate\": \"show\"}");
    for (void *at = json_object_iter(notices); at; at = json_object_iter_next(notices, at)) {
        const json_t *value = json_object_iter_value(at);
        enum condition condition = condition_find(json_object_iter_key(at), -1);
        if (condition == CONDITION_COUNT)
            return error_set(error, "'%s' is no kind of alert", quotable(json_object_iter_key(at)));
        action->notices[condition].given = true;
        action->notices[condition].is_own = !json_is_null(value);
        if (!json_is_null(value) && !notice_parse(json_string_value(value), &action->notices[condition].value))
            return error_set(error, "the notice of '%s' must be sound, show, log or null", CONDITIONS[condition].kind);
    }
    return true;
}

static const char ADMIT_MEMBERS[] = "bed encounter patient confirm"
#define PATIENT_FLAG(name) " " #name
#include "base/patient_flags.def"
    ;
static const char IDENTIFY_MEMBERS[] = "encounter patient same_patient confirm"
#define PATIENT_FLAG(name) " " #name
#include "base/patient_flags.def"
    ;

static const struct {
    const char *name;
    const char *members; /* of its body */
    bool (*read)(const json_t *body, struct action *action, struct error *error);
} KINDS[ACTION_KIND_COUNT] = {
    [ACTION_ACKNOWLEDGE] = {"acknowledge", "alert encounter", NULL},
    [ACTION_PAUSE_AUDIO] = {"pause-audio", "bed encounter", NULL},
    [ACTION_RESUME_AUDIO] = {"resume-audio", "bed encounter", NULL},
    [ACTION_ADMIT] = {"admit", ADMIT_MEMBERS, read_identity},
    [ACTION_DISCHARGE] = {"discharge", "bed encounter", NULL},
    [ACTION_STANDBY] = {"standby", "bed encounter", NULL},
    [ACTION_MOVE] = {"move", "bed encounter to same_patient confirm", read_move},
    [ACTION_RELEARN] = {"relearn", "bed encounter", NULL},
    [ACTION_LIMITS] = {"limits", "bed encounter limits", read_limits},
    [ACTION_NOTICES] = {"notices", "bed encounter notices", read_notices},
    [ACTION_IDENTIFY] = {"identify", IDENTIFY_MEMBERS, read_identity},
    [ACTION_NOTE] = {"note", "encounter kind systolic diastolic text t", read_note},
};

const char *action_name(enum action_kind kind)
{
    return KINDS[kind].name;
}

static bool read_body(const json_t *body, struct action *action, struct error *error)
{
    const json_t *encounter = json_object_get(body, "encounter");
    enum answer confirm;
    if (!has_only(body, KINDS[action->kind].members, error) || !read_answer(body, "confirm", &confirm, error))
        return false;
    if (encounter && !json_is_integer(encounter) && !json_is_null(encounter))
        return error_set(error, "'encounter' must be an id or null");
    COPY_MEMBER(action->bed, body, "bed");
    action->alert = integer_member(body, "alert");
    action->encounter = json_integer_value(encounter);
    action->names_encounter = encounter;
    action->confirmed = confirm == ANSWERED_YES;
    return !KINDS[action->kind].read || KINDS[action->kind].read(body, action, error);
}

bool action_read(const json_t *request, struct action *action, struct error *error)
{
    *action = (struct action){0};
    while (action->kind < ACTION_KIND_COUNT && !member_is(request, "action", KINDS[action->kind].name))
        action->kind++;
    if (action->kind == ACTION_KIND_COUNT || !text_member(request, "by"))
        return error_set(error, "this station does not know that action");
    COPY_MEMBER(action->by, request, "by");
    json_t *body = must_have(json_copy((json_t *)request));
    json_object_del(body, "action");
    json_object_del(body, "by");
    bool valid = read_body(body, action, error);
    json_object_del(body, "bed");
    json_object_del(body, "encounter");
    action->detail = json_object_size(body) ? json_text(body) : NULL;
    json_decref(body);
    return valid;
}
