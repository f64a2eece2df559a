#include "record/reader.h"

#include <math.h>

void request_mark_missing(const struct sample_request *request, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++)
        request->out[i * request->stride] = NAN;
}
