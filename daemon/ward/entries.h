/* What staff type, checked and tidied. Each returns a new value, or NULL with the fault in words. */
#pragma once

#include "base/error.h"
#include "config/config.h"

#include <jansson.h>

/* {id, name, born}, or JSON's null for a missing, null or empty one. */
json_t *entry_patient(const json_t *typed, struct error *error);
/* {kind, systolic, diastolic, text}. */
json_t *entry_note(const json_t *action, struct error *error);
/* The patient's own limits after the change. */
json_t *entry_limits(const json_t *own, const json_t *change, const struct profile_config *profile,
                     struct error *error);

/* False if the object has a member that is not among the space-separated names. */
bool entry_has_only(const json_t *object, const char *names, struct error *error);
/* False if the member is there and is neither true nor false. */
bool entry_is_flag(const json_t *object, const char *key, struct error *error);
