#include "dsp/moments.h"

#include <math.h>
#include <stddef.h>

/* Student's t for each tail. Between rows it is close to a straight line in 1 / freedom. */
static const struct {
    double freedom;
    double t[2];
} STUDENT[] = {
    {1, {12.706, 140.054}}, {2, {4.303, 14.782}}, {3, {3.182, 7.704}},  {4, {2.776, 5.747}},  {5, {2.571, 4.882}},
    {6, {2.447, 4.405}},    {7, {2.365, 4.105}},  {8, {2.306, 3.9}},    {10, {2.228, 3.639}}, {12, {2.179, 3.48}},
    {15, {2.131, 3.333}},   {20, {2.086, 3.195}}, {30, {2.042, 3.067}}, {60, {2, 2.948}},     {INFINITY, {1.96, 2.838}},
};

static double student_t(int freedom, enum tail tail)
{
    size_t row = 1;
    while (STUDENT[row].freedom < freedom)
        row++;
    double from = 1 / STUDENT[row - 1].freedom;
    double share = (from - 1.0 / freedom) / (from - 1 / STUDENT[row].freedom);
    return STUDENT[row - 1].t[tail] + share * (STUDENT[row].t[tail] - STUDENT[row - 1].t[tail]);
}

double moments_mean(const struct moments *moments)
{
    return moments->n ? moments->mean : NAN;
}

double moments_sd(const struct moments *moments)
{
    return moments->n > 1 ? sqrt(moments->squares / (moments->n - 1)) : NAN;
}

double moments_margin(const struct moments *moments, enum tail tail)
{
    return moments->n > 1 ? student_t(moments->n - 1, tail) * moments_sd(moments) / sqrt(moments->n) : NAN;
}
