#include "dsp/rank.h"
#include "support/unit.h"

static void ranks_by_counting_at_every_size(void **state)
{
    (void)state;
    float values[RANK_MAX_COUNT];
    float ranks[RANK_MAX_COUNT];
    for (int i = 0; i < RANK_MAX_COUNT; i++)
        values[i] = i == 3 ? -0.0f : roundf(sinf((float)(i * i)) * 200) / 7;
    for (int count = 1; count <= RANK_MAX_COUNT; count *= 2) {
        rank_values(values, count, ranks);
        for (int i = 0; i < count; i++) {
            double rank = -0.5;
            for (int j = 0; j < count; j++)
                rank += values[j] < values[i] ? 1 : values[j] == values[i] ? 0.5 : 0;
            assert_near(ranks[i], rank, 0);
        }
    }
}

static void a_constant_has_no_correlation(void **state)
{
    (void)state;
    assert_near(rank_correlation((float[]){0, 1, 2}, (float[]){0, 2, 1}, 3), 0.5, 1e-12);
    assert_true(isnan(rank_correlation((float[]){0, 1, 2}, (float[]){1, 1, 1}, 3)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranks_by_counting_at_every_size),
        cmocka_unit_test(a_constant_has_no_correlation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
