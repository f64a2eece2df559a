/* The tables that `hrtd age` prints. */
#include "cmd/age/cohort.h"

#include <math.h>
#include <stdio.h>

static void print_value(double value, int decimals)
{
    if (isnan(value))
        printf(" %10s", "-");
    else
        printf(" %10.*f", decimals, value);
}

void cohort_print_recordings(const struct cohort *cohort, bool with_age)
{
    printf(" %10s", "age");
    for (int i = 0; i < AGE_INDEX_COUNT; i++)
        printf(" %10s", age_index_name(i));
    printf("%s  record\n", with_age ? "      blind  best-of-5" : "");
    for (size_t c = 0; c < cohort->count; c++) {
        const struct age_case *one = &cohort->cases[c];
        print_value(one->years, 1);
        for (int i = 0; i < AGE_INDEX_COUNT; i++)
            print_value(one->indices[i], i == AGE_ENTROPY ? 3 : 2);
        if (with_age) {
            print_value(one->estimates[AGE_COMBINED], 1);
            print_value(age_best_of_five(one), 1);
        }
        printf("  %s\n", cohort->entries[c].record);
    }
    putchar('\n');
}

static void print_fit(const char *name, const struct age_fit *fit)
{
    printf("%-9s %10d", name, fit->recordings);
    if (!fit->model.fitted) {
        printf("  not fitted: under %d people have it\n", AGE_FEWEST_PEOPLE);
        return;
    }
    print_value(fit->r, 2);
    print_value(fit->error_years, 2);
    print_value(fit->guessing_years, 2);
    printf("  age = %.5g", fit->model.intercept_years);
    for (int i = 0; i < AGE_INDEX_COUNT; i++) {
        double slope = fit->model.years_per_unit[i];
        if (slope != 0)
            printf(" %c %.5g %s", slope < 0 ? '-' : '+', fabs(slope), age_index_name(i));
    }
    putchar('\n');
}

void cohort_print_fits(const struct cohort *cohort, const struct age_fit fits[AGE_FITS])
{
    int regressions = 0;
    printf("%-9s %10s %10s %10s %10s\n", "fit", "recordings", "r", "error", "guessing");
    for (int i = 0; i < AGE_INDEX_COUNT; i++) {
        print_fit(age_index_name(i), &fits[i]);
        regressions += fits[i].model.fitted;
    }
    print_fit("combined", &fits[AGE_COMBINED]);
    printf("\nErrors are mean absolute years on people held out of the fit (%d folds); guessing is the mean age.\n",
           AGE_FOLDS);
    if (regressions < 2)
        return;
    struct age_fit best = age_score_best_of_five(cohort->cases, cohort->count);
    printf("The paper's best-of-five, which needs the true age and so estimates nothing: r %.2f, error %.2f.\n", best.r,
           best.error_years);
}
