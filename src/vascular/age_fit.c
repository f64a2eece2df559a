#include "vascular/age_fit.h"

#include "dsp/moments.h"

#include <math.h>
#include <stdlib.h>

/* An index joins the combined fit if this share of the recordings have it, since the others then get no estimate. */
static const double USUAL_SHARE = 0.8;
/* The recurrence indices are nearly collinear. This shrinks the combined fit as much as one more recording would. */
static const double RIDGE_RECORDINGS = 1;

enum { EVERYONE = -1, TERMS = AGE_INDEX_COUNT };

struct design {
    const struct age_case *cases;
    size_t count;
    bool uses[TERMS];
    double ridge;
};

/* Sums for Pearson's r. */
struct pairs {
    struct moments x, y, sum;
};

static void pairs_add(struct pairs *pairs, double x, double y)
{
    moments_add(&pairs->x, x);
    moments_add(&pairs->y, y);
    moments_add(&pairs->sum, x + y);
}

static double pairs_r(const struct pairs *pairs)
{
    return (pairs->sum.squares - pairs->x.squares - pairs->y.squares) / (2 * sqrt(pairs->x.squares * pairs->y.squares));
}

static bool is_complete(const struct design *design, const struct age_case *one)
{
    for (int i = 0; i < TERMS; i++)
        if (design->uses[i] && isnan(one->indices[i]))
            return false;
    return !isnan(one->years);
}

static int fold_of(const struct age_case *one)
{
    return (int)(one->person % AGE_FOLDS);
}

static bool teaches(const struct design *design, const struct age_case *one, int held_out)
{
    return fold_of(one) != held_out && is_complete(design, one);
}

/* Gauss-Jordan on normal equations, which need no pivoting. The last column ends as the solution. */
static void solve(double rows[TERMS][TERMS + 1])
{
    for (int i = 0; i < TERMS; i++) {
        double pivot = rows[i][i];
        for (int k = 0; k <= TERMS; k++)
            rows[i][k] = pivot > 0 ? rows[i][k] / pivot : 0;
        for (int other = 0; other < TERMS; other++) {
            double share = other == i ? 0 : rows[other][i];
            for (int k = 0; k <= TERMS; k++)
                rows[other][k] -= share * rows[i][k];
        }
    }
}

static struct age_model regress(const struct design *design, int held_out, double *mean_years)
{
    struct moments columns[TERMS + 1] = {0};
    double rows[TERMS][TERMS + 1] = {0};
    for (size_t c = 0; c < design->count; c++) {
        const struct age_case *one = &design->cases[c];
        if (!teaches(design, one, held_out))
            continue;
        double values[TERMS + 1] = {[TERMS] = one->years};
        double steps[TERMS + 1];
        for (int i = 0; i <= TERMS; i++) {
            if (i < TERMS && design->uses[i])
                values[i] = one->indices[i];
            steps[i] = values[i] - columns[i].mean;
            moments_add(&columns[i], values[i]);
        }
        for (int i = 0; i < TERMS; i++)
            for (int k = 0; k <= TERMS; k++)
                rows[i][k] += steps[i] * (values[k] - columns[k].mean);
    }
    int n = columns[TERMS].n;
    *mean_years = moments_mean(&columns[TERMS]);
    if (!n)
        return (struct age_model){0};
    for (int i = 0; i < TERMS; i++)
        rows[i][i] *= 1 + design->ridge / n;
    solve(rows);
    struct age_model model = {.fitted = true, .intercept_years = *mean_years};
    for (int i = 0; i < TERMS; i++) {
        model.years_per_unit[i] = rows[i][TERMS];
        model.intercept_years -= rows[i][TERMS] * columns[i].mean;
    }
    return model;
}

/* `gains` has a zeroed place for each person. */
static struct age_fit cross_validate(const struct design *design, struct age_case *cases, int which,
                                     struct moments *gains)
{
    struct age_model models[AGE_FOLDS];
    double guesses[AGE_FOLDS];
    for (int fold = 0; fold < AGE_FOLDS; fold++)
        models[fold] = regress(design, fold, &guesses[fold]);

    struct moments error = {0}, guessing = {0}, gain = {0};
    struct pairs pairs = {0};
    for (size_t c = 0; c < design->count; c++) {
        struct age_case *one = &cases[c];
        double estimate = one->estimates[which] = age_regression(&models[fold_of(one)], one->indices);
        if (!is_complete(design, one) || isnan(estimate))
            continue;
        double off = fabs(estimate - one->years);
        double guess_off = fabs(guesses[fold_of(one)] - one->years);
        moments_add(&error, off);
        moments_add(&guessing, guess_off);
        moments_add(&gains[one->person], guess_off - off);
        pairs_add(&pairs, which == AGE_COMBINED ? estimate : one->indices[which], one->years);
    }
    for (size_t person = 0; person < design->count; person++)
        if (gains[person].n)
            moments_add(&gain, gains[person].mean);
    if (gain.n < AGE_FEWEST_PEOPLE)
        return (struct age_fit){.recordings = error.n};
    double mean_years;
    return (struct age_fit){
        .model = regress(design, EVERYONE, &mean_years),
        .recordings = error.n,
        .r = pairs_r(&pairs),
        .error_years = error.mean,
        .guessing_years = guessing.mean,
        .beats_guessing = gain.mean > moments_margin(&gain, TAIL_2_5_PERCENT),
    };
}

static struct design design_of(const struct age_case *cases, size_t count, int which, const struct age_fit *fits)
{
    struct design design = {.cases = cases, .count = count};
    if (which != AGE_COMBINED) {
        design.uses[which] = true;
        return design;
    }
    int most = 0;
    for (int i = 0; i < TERMS; i++)
        most = fits[i].recordings > most ? fits[i].recordings : most;
    for (int i = 0; i < TERMS; i++)
        design.uses[i] = fits[i].recordings >= USUAL_SHARE * most;
    design.ridge = RIDGE_RECORDINGS;
    return design;
}

bool age_fit_all(struct age_case *cases, size_t count, struct age_fit fits[AGE_FITS])
{
    for (int which = 0; which < AGE_FITS; which++) {
        struct moments *gains = calloc(count + 1, sizeof *gains);
        if (!gains)
            return false;
        struct design design = design_of(cases, count, which, fits);
        fits[which] = cross_validate(&design, cases, which, gains);
        free(gains);
        for (size_t c = 0; c < count && !fits[which].model.fitted; c++)
            cases[c].estimates[which] = NAN;
    }
    return true;
}

double age_best_of_five(const struct age_case *one)
{
    double best = NAN;
    for (int i = 0; i < AGE_INDEX_COUNT && !isnan(one->years); i++)
        if (isnan(best) || fabs(one->estimates[i] - one->years) < fabs(best - one->years))
            best = one->estimates[i];
    return best;
}

struct age_fit age_score_best_of_five(const struct age_case *cases, size_t count)
{
    struct moments error = {0};
    struct pairs pairs = {0};
    for (size_t c = 0; c < count; c++) {
        double best = age_best_of_five(&cases[c]);
        if (isnan(best))
            continue;
        moments_add(&error, fabs(best - cases[c].years));
        pairs_add(&pairs, best, cases[c].years);
    }
    return (struct age_fit){.recordings = error.n, .r = pairs_r(&pairs), .error_years = moments_mean(&error)};
}
