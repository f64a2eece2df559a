#include "auth/secret.h"

#include "base/unicode.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

enum {
    SECRET_BYTES = 32,
    /* One hash at a time needs little memory beside the beds. The third pass makes up for the modest memory cost. */
    ARGON2_MEMORY_BYTES = 19 << 20,
    ARGON2_PASSES = 3,
};

/* Lets a scanner, or a person, recognise a secret that has leaked. */
static const char SECRET_PREFIX[] = "hrtd_";

_Static_assert(sizeof SECRET_PREFIX + 2 * (size_t)SECRET_BYTES == SECRET_CAPACITY, "a secret is its prefix and hex");
_Static_assert(PASSWORD_HASH_CAPACITY == crypto_pwhash_STRBYTES, "libsodium fills the whole buffer");

void secret_new(char secret[SECRET_CAPACITY])
{
    unsigned char bytes[SECRET_BYTES];
    randombytes_buf(bytes, sizeof bytes);
    sodium_bin2hex(stpcpy(secret, SECRET_PREFIX), 2 * sizeof bytes + 1, bytes, sizeof bytes);
}

void secret_digest(const char *secret, size_t length, char digest[DIGEST_CAPACITY])
{
    unsigned char bytes[DIGEST_CAPACITY / 2];
    crypto_generichash(bytes, sizeof bytes, (const unsigned char *)secret, length, NULL, 0);
    sodium_bin2hex(digest, DIGEST_CAPACITY, bytes, sizeof bytes);
}

static bool stretch(const char *password, char hash[PASSWORD_HASH_CAPACITY])
{
    return crypto_pwhash_str_alg(hash, password, strlen(password), ARGON2_PASSES, ARGON2_MEMORY_BYTES,
                                 crypto_pwhash_ALG_ARGON2ID13) == 0;
}

static size_t count_characters(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

bool password_hash(const char *password, char hash[PASSWORD_HASH_CAPACITY], struct error *error)
{
    if (strlen(password) > PASSWORD_MAX_BYTES)
        return error_set(error, "the password is longer than %d bytes", PASSWORD_MAX_BYTES);
    char *spelt = fold_spelling(password);
    if (!spelt)
        return error_set(error, "the password is not UTF-8, so no browser could send it");
    bool ok = count_characters(spelt) >= PASSWORD_MIN_CHARACTERS
                  ? stretch(spelt, hash) || error_set(error, "there is no memory to hash the password")
                  : error_set(error, "the password needs at least %d characters", PASSWORD_MIN_CHARACTERS);
    password_free(spelt);
    return ok;
}

bool password_matches(const char *password, const char *hash)
{
    char *spelt = fold_spelling(password);
    char unused[PASSWORD_HASH_CAPACITY];
    bool matches = false;
    if (spelt && *hash)
        matches = crypto_pwhash_str_verify(hash, spelt, strlen(spelt)) == 0;
    else if (spelt)
        stretch(spelt, unused);
    password_free(spelt);
    return matches;
}

void password_free(char *password)
{
    if (password)
        sodium_memzero(password, strlen(password));
    free(password);
}
