/* A new password, from a person or a script. */
#pragma once

#include "auth/secret.h"

/* Asks twice on a terminal, and otherwise reads the first line of standard input. */
bool prompt_new_password(const char *name, char hash[PASSWORD_HASH_CAPACITY], struct error *error);
