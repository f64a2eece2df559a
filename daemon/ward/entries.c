#include "ward/entries.h"

#include "util/json_members.h"

#include <ctype.h>
#include <time.h>

enum { MAX_ID_BYTES = 64, MAX_NAME_BYTES = 200, MAX_NOTE_BYTES = 2000, EARLIEST_YEAR = 1880 };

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

bool entry_has_only(const json_t *object, const char *names, struct error *error)
{
    for (void *at = json_object_iter((json_t *)object); at; at = json_object_iter_next((json_t *)object, at))
        if (!is_listed(names, json_object_iter_key(at)))
            return error_set(error, "'%s' is not known here; these are: %s",
                             json_object_iter_key_len(at) <= MAX_ID_BYTES ? json_object_iter_key(at) : "(a long name)",
                             names);
    return true;
}

bool entry_is_flag(const json_t *object, const char *key, struct error *error)
{
    const json_t *value = json_object_get(object, key);
    return !value || json_is_boolean(value) || error_set(error, "'%s' must be true or false", key);
}

/* Without the spaces around it, and null if nothing is left. */
static json_t *tidy_text(const json_t *object, const char *key, size_t max_bytes, bool one_line, struct error *error)
{
    const json_t *value = json_object_get(object, key);
    if (!value || json_is_null(value))
        return json_null();
    const char *text = json_string_value(value);
    if (!text) {
        error_set(error, "'%s' must be text", key);
        return NULL;
    }
    size_t length = json_string_length(value);
    for (; length && isspace((unsigned char)text[0]); length--)
        text++;
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    if (length > max_bytes) {
        error_set(error, "'%s' has %zu bytes; at most %zu fit", key, length, max_bytes);
        return NULL;
    }
    for (size_t i = 0; i < length; i++) {
        if (iscntrl((unsigned char)text[i]) && (one_line || !isspace((unsigned char)text[i]))) {
            error_set(error, "'%s' holds a control character%s", key, one_line ? " or a line break" : "");
            return NULL;
        }
    }
    return length ? json_stringn(text, length) : json_null();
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

json_t *entry_patient(const json_t *typed, struct error *error)
{
    if (!typed || json_is_null(typed))
        return json_null();
    if (!json_is_object(typed)) {
        error_set(error, "'patient' must be null or an object with id, name and born");
        return NULL;
    }
    if (!entry_has_only(typed, "id name born", error))
        return NULL;
    json_t *patient = json_pack("{s:o, s:o, s:o}", "id", tidy_text(typed, "id", MAX_ID_BYTES, true, error), "name",
                                tidy_text(typed, "name", MAX_NAME_BYTES, true, error), "born",
                                tidy_text(typed, "born", MAX_ID_BYTES, true, error));
    const char *born = text_member(patient, "born");
    if (born && !is_birthday(born)) {
        error_set(error, "'born' must be a past date, written as YYYY-MM-DD, not '%s'", born);
        json_decref(patient);
        return NULL;
    }
    if (!patient || born || text_member(patient, "id") || text_member(patient, "name"))
        return patient;
    json_decref(patient);
    return json_null();
}

static json_t *pressure(const json_t *action, const char *key, double min_mmhg, double max_mmhg, struct error *error)
{
    const json_t *value = json_object_get(action, key);
    if (!value || json_is_null(value))
        return json_null();
    double mmhg = number_member(action, key);
    if (mmhg >= min_mmhg && mmhg <= max_mmhg)
        return json_integer(llround(mmhg));
    error_set(error, "'%s' must be a number from %g to %g mmHg", key, min_mmhg, max_mmhg);
    return NULL;
}

static bool is_whole(const json_t *note, struct error *error)
{
    double systolic = number_member(note, "systolic"), diastolic = number_member(note, "diastolic");
    if (diastolic >= systolic)
        return error_set(error, "the systolic pressure (%g) must be above the diastolic (%g)", systolic, diastolic);
    if (member_is(note, "kind", "blood-pressure") && isnan(systolic))
        return error_set(error, "a blood pressure needs at least 'systolic'");
    if ((member_is(note, "kind", "symptom") || member_is(note, "kind", "note")) && !text_member(note, "text"))
        return error_set(error, "a %s needs 'text'", text_member(note, "kind"));
    return true;
}

json_t *entry_note(const json_t *action, struct error *error)
{
    static const char KINDS[] = "blood-pressure symptom hypotension note";
    const char *kind = text_member(action, "kind");
    if (!kind || !is_listed(KINDS, kind)) {
        error_set(error, "'kind' must be one of: %s", KINDS);
        return NULL;
    }
    json_t *note = json_pack(
        "{s:s, s:o, s:o, s:o}", "kind", kind, "systolic", pressure(action, "systolic", 20, 350, error), "diastolic",
        pressure(action, "diastolic", 5, 250, error), "text", tidy_text(action, "text", MAX_NOTE_BYTES, false, error));
    if (note && is_whole(note, error))
        return note;
    json_decref(note);
    return NULL;
}

static bool change_limit(json_t *own, const char *key, json_t *value, const struct profile_config *profile,
                         struct error *error)
{
    int index = limit_find(key);
    if (index < 0 || !limit_info(index)->per_patient)
        return error_set(error, "'%s' is no limit that can be set for a patient",
                         strlen(key) <= MAX_ID_BYTES ? key : "(a long name)");
    if (json_is_null(value)) {
        json_object_del(own, key);
        return true;
    }
    double min = profile->patient_min.value[index], max = profile->patient_max.value[index];
    if (!json_is_number(value) || json_number_value(value) < min || json_number_value(value) > max)
        return error_set(error, "%s (%s) must be a number from %g to %g", limit_info(index)->label, key, min, max);
    return json_object_set(own, key, value) == 0;
}

json_t *entry_limits(const json_t *own, const json_t *change, const struct profile_config *profile, struct error *error)
{
    if (!json_is_object(change)) {
        error_set(error, "'limits' must be an object, such as {\"brady_bpm\": 45}");
        return NULL;
    }
    json_t *changed = must_have(json_deep_copy(own));
    for (void *at = json_object_iter((json_t *)change); at; at = json_object_iter_next((json_t *)change, at)) {
        if (!change_limit(changed, json_object_iter_key(at), json_object_iter_value(at), profile, error)) {
            json_decref(changed);
            return NULL;
        }
    }
    return changed;
}
