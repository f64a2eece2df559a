/* The fitted networks' arithmetic, and their check of the features. */
#include "dsp/network.h"
#include "support/unit.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

static const struct network SUM = {2, 0, 0, 1, (const float[]){0.5f, 2, -1}};

static void answers_for_the_features_that_it_was_fitted_with(void **state)
{
    (void)state;
    float output;
    network_run(&SUM, (const float[]){3, 4}, 2, &output);
    assert_near(output, 2.5, 0);
}

static void stops_when_given_another_number_of_features(void **state)
{
    (void)state;
    int status;
    if (fork() == 0) {
        float output;
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        network_run(&SUM, (const float[]){3, 4, 5}, 3, &output);
        _exit(0);
    }
    assert_true(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_for_the_features_that_it_was_fitted_with),
        cmocka_unit_test(stops_when_given_another_number_of_features),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
