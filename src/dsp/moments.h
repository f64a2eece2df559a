/* A running mean and spread, and the mean's confidence limits. */
#pragma once

struct moments {
    int n;
    double mean;
    double squares; /* of the deviations from the mean */
};

static inline void moments_add(struct moments *moments, double value)
{
    double step = value - moments->mean;
    moments->mean += step / ++moments->n;
    moments->squares += step * (value - moments->mean);
}

/* NAN without a value. */
double moments_mean(const struct moments *moments);
/* The sample's standard deviation; NAN below two values. */
double moments_sd(const struct moments *moments);

/* The chance that the true mean lies beyond one limit. */
enum tail { TAIL_2_5_PERCENT, TAIL_2_5_PERCENT_OVER_11 };
/* From the mean to that limit, by Student's t; NAN below two values. */
double moments_margin(const struct moments *moments, enum tail tail);
