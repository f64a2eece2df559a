#include "support/unit.h"

#include "api/site.h"
#include "auth/exposure.h"
#include "auth/secret.h"
#include "auth/throttle.h"
#include "base/array.h"
#include "base/unicode.h"

#include <sodium.h>
#include <string.h>

static void test_only_known_names_pass_as_host(void **state)
{
    (void)state;
    const struct site site = {.hosts = "ward.example, ICU.example:8443"};
    const char *const known[] = {"127.0.0.1:8480", "192.0.2.7",     "[::1]:8480",       "localhost:1",
                                 "Ward.Example",   "ward.example.", "icu.example:8443", NULL};
    const char *const unknown[] = {
        "other.example", "ward.example.other.example", "localhost.other.example", "",    "[",
        ".example",      "127.0.0.1.other.example",    "xward.example",           ":80", "[."};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        assert_true(site_knows_host(&site, known[i]));
    for (size_t i = 0; i < COUNT_OF(unknown); i++)
        assert_false(site_knows_host(&site, unknown[i]));
}

static bool owns(const struct site *site, char *origin, char *host, char *cookie)
{
    const struct request request = {
        .header = {[HEADER_ORIGIN] = origin, [HEADER_HOST] = host, [HEADER_COOKIE] = cookie}};
    return site_owns_origin(site, &request);
}

static void test_an_origin_must_be_the_servers_own(void **state)
{
    (void)state;
    const struct site plain = {0}, proxied = {.secure = true, .behind_proxy = true, .hosts = "ward.example"};
    assert_true(owns(&plain, NULL, "localhost:8480", NULL));
    assert_true(owns(&plain, "http://localhost:8480", "localhost:8480", NULL));
    assert_false(owns(&plain, "http://localhost:3000", "localhost:8480", NULL));
    assert_false(owns(&plain, "null", "localhost:8480", NULL));
    assert_false(owns(&plain, "http://localhost:8480", NULL, NULL));
    assert_true(owns(&proxied, "https://ward.example", "127.0.0.1:8480", "a=b"));
    assert_false(owns(&proxied, "https://ward.example:444", "127.0.0.1:8480", "a=b"));
    assert_false(owns(&proxied, "http://ward.example", "ward.example", "a=b"));
}

static void test_only_a_declared_proxy_names_the_client(void **state)
{
    (void)state;
    struct request request = {.peer = "127.0.0.1", .header[HEADER_FORWARDED_FOR] = "192.0.2.1, 192.0.2.2"};
    char address[ADDRESS_CAPACITY];
    site_client_address(&(struct site){0}, &request, address);
    assert_string_equal(address, "127.0.0.1");
    site_client_address(&(struct site){.behind_proxy = true}, &request, address);
    assert_string_equal(address, "192.0.2.2");
    request.header[HEADER_FORWARDED_FOR] = "nonsense";
    site_client_address(&(struct site){.behind_proxy = true}, &request, address);
    assert_string_equal(address, "127.0.0.1");
}

static void test_the_network_needs_accounts(void **state)
{
    (void)state;
    struct error error;
    sqlite3 *db;
    sqlite3_open(":memory:", &db);
    sqlite3_exec(db, "CREATE TABLE account (key)", NULL, NULL, NULL);
    const struct server_config open = {.listen.host = "0.0.0.0"};
    assert_true(exposure_check(&(struct server_config){.listen.host = "::1"}, NULL, &error));
    assert_false(exposure_check(&open, NULL, &error));
    assert_false(exposure_check(&open, db, &error));
    assert_non_null(strstr(error.text, "hrtd user add"));
    sqlite3_exec(db, "INSERT INTO account VALUES ('a')", NULL, NULL, NULL);
    assert_true(exposure_check(&open, db, &error));
    sqlite3_close(db);
}

static void test_a_rate_allows_its_burst_and_then_its_interval(void **state)
{
    (void)state;
    const struct rate rate = {.burst = 5, .interval_ms = 1000};
    struct token_bucket bucket = {0};
    for (int i = 0; i < 5; i++) {
        assert_int_equal(token_bucket_wait_ms(&bucket, rate, 7000), 0);
        token_bucket_take(&bucket, rate, 7000);
    }
    assert_int_equal(token_bucket_wait_ms(&bucket, rate, 7250), 750);
    assert_int_equal(token_bucket_wait_ms(&bucket, rate, 8000), 0);
}

static void test_a_crowd_does_not_free_a_throttled_caller(void **state)
{
    (void)state;
    const struct rate rate = {.burst = 5, .interval_ms = 1000};
    struct throttle *throttle = throttle_new();
    for (int i = 0; i < 5; i++)
        token_bucket_take(throttle_find(throttle, "night-nurse", "::1"), rate, 0);
    for (int i = 0; i < 50000; i++) {
        char name[16];
        snprintf(name, sizeof name, "%d", i);
        token_bucket_take(throttle_find(throttle, name, "::1"), rate, 0);
    }
    assert_int_equal(token_bucket_wait_ms(throttle_find(throttle, "night-nurse", "::1"), rate, 0), 1000);
    free(throttle);
}

static void test_a_password_matches_however_its_accents_were_typed(void **state)
{
    (void)state;
    char hash[PASSWORD_HASH_CAPACITY];
    struct error error;
    assert_false(password_hash("ééééééé", hash, &error));
    assert_true(password_hash("café au lait", hash, &error));
    assert_memory_equal(hash, "$argon2id$", 10);
    assert_true(password_matches("cafe\u0301 au lait", hash));
    assert_false(password_matches("cafe au lait", hash));
    assert_false(password_matches("", ""));
}

static void test_search_ignores_case_and_accents_in_any_script(void **state)
{
    (void)state;
    static const char *const SAME[][2] = {
        {"MÜLLER", "muller"},  {"Straße", "STRASSE"},    {"Łódź", "lodz"},   {"Søren Æ", "soren ae"},
        {"İIı", "iii"},        {"ΟΔΥΣΣΕΎΣ", "οδυσσευς"}, {"ЁЛКИН", "елкин"}, {"Nguyễn Đ", "nguyen d"},
        {"O’Neill", "oneill"}, {"أَحْمَد", "احمد"},         {"ﾀﾅｶ", "たなか"},  {"ＡＢ１", "ab1"},
    };
    for (size_t i = 0; i < COUNT_OF(SAME); i++) {
        char *stored = fold_for_search(SAME[i][0]), *typed = fold_for_search(SAME[i][1]);
        assert_true(strlen(typed) >= 3);
        assert_string_equal(stored, typed);
        free(stored);
        free(typed);
    }
    assert_null(fold_for_search("\xFF"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_only_known_names_pass_as_host),
        cmocka_unit_test(test_an_origin_must_be_the_servers_own),
        cmocka_unit_test(test_only_a_declared_proxy_names_the_client),
        cmocka_unit_test(test_the_network_needs_accounts),
        cmocka_unit_test(test_a_rate_allows_its_burst_and_then_its_interval),
        cmocka_unit_test(test_a_crowd_does_not_free_a_throttled_caller),
        cmocka_unit_test(test_a_password_matches_however_its_accents_were_typed),
        cmocka_unit_test(test_search_ignores_case_and_accents_in_any_script),
    };
    return sodium_init() < 0 || cmocka_run_group_tests(tests, NULL, NULL);
}
