#include "record/reader.h"

#include <math.h>

void lane_mark_missing(const struct lane *lane, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++)
        lane->out[i * lane->stride] = NAN;
}
