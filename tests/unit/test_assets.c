#include "api/assets.h"
#include "support/unit.h"

#include <string.h>

static void the_root_is_the_page(void **state)
{
    (void)state;
    const struct asset *page = asset_find("/");
    assert_non_null(page);
    assert_string_equal(page->content_type, "text/html; charset=utf-8");
    assert_int_equal(page->size, strlen(page->bytes));
    assert_non_null(strstr(page->bytes, "app.js"));
    assert_string_not_equal(page->etag, asset_find("/app.js")->etag);
}

static void only_whole_paths_are_found(void **state)
{
    (void)state;
    assert_null(asset_find(""));
    assert_null(asset_find("/app"));
    assert_null(asset_find("/../app.js"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_root_is_the_page),
        cmocka_unit_test(only_whole_paths_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
