/* Sorting and rank correlation without allocation, which qsort does not promise. No value may be NAN. */
#pragma once

#include <stdint.h>

enum { RANK_MAX_COUNT = 1024 };

/* Fills `order` with the indices of `values` from the smallest up; equal values keep their order. */
void rank_order(const float *values, int count, uint16_t *order);
/* Ranks from 0; equal values share the mean of theirs. */
void rank_values(const float *values, int count, float *ranks);
/* Pearson's r, which on ranks is Spearman's. NAN if either series is constant. */
double rank_correlation(const float *a, const float *b, int count);
