/* Passwords, and the random secrets of sessions and tokens. Call sodium_init first. Safe on any thread. */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum {
    SECRET_CAPACITY = 70,
    DIGEST_CAPACITY = 65,
    PASSWORD_HASH_CAPACITY = 128,
    PASSWORD_MIN_CHARACTERS = 8,
    PASSWORD_MAX_BYTES = 1024,
};

void secret_new(char secret[SECRET_CAPACITY]);
/* What is stored in a secret's place. */
void secret_digest(const char *secret, size_t length, char digest[DIGEST_CAPACITY]);

/* These two are slow on purpose: never call them on the loop. */
bool password_hash(const char *password, char hash[PASSWORD_HASH_CAPACITY], struct error *error);
/* An empty hash matches nothing, but takes as long to check, so that timing does not reveal which accounts exist. */
bool password_matches(const char *password, const char *hash);
/* Wipes and frees it. */
void password_free(char *password);
