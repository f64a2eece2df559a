#include "base/json.h"
#include "support/unit.h"

static void numbers_are_rounded_and_unknown_ones_are_null(void **state)
{
    (void)state;
    char text[128];
    struct json_writer w = jw_start(text, sizeof text);
    jw_object(&w, NULL);
    jw_number(&w, "t", 1797835667.12345, 4);
    jw_floats(&w, "x", (float[]){0, -0.05F, 120, NAN, -0.001F}, 5, 2);
    jw_integer(&w, "n", -1200);
    jw_end_object(&w);
    assert_string_equal(text, "{\"t\":1797835667.1235,\"x\":[0,-0.05,120,null,0],\"n\":-1200}");
}

static void text_is_escaped(void **state)
{
    (void)state;
    char text[64];
    struct json_writer w = jw_start(text, sizeof text);
    jw_string(&w, NULL, "\"Zoë\\\n");
    assert_string_equal(text, "\"\\\"Zoë\\\\\\u000a\"");
}

static void overflow_is_reported(void **state)
{
    (void)state;
    char text[8];
    struct json_writer w = jw_start(text, sizeof text);
    jw_string(&w, NULL, "longer than eight");
    assert_true(w.overflowed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_rounded_and_unknown_ones_are_null),
        cmocka_unit_test(text_is_escaped),
        cmocka_unit_test(overflow_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
