/* A profile's keys notice_KIND and notice_KIND_quietest, with _ for each - of the kind. */
#pragma once

#include "config/config.h"
#include "config/spelling.h"

void notice_key(enum condition condition, bool quietest, char key[CONFIG_NAME_CAPACITY]);
bool notice_key_exists(const char *key);
/* The key must exist. */
bool notice_key_set(struct profile_config *profile, const char *key, const char *value, struct error *error);
void notice_keys_suggest(struct spelling *spelling);
