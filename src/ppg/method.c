#include <string.h>

#include "base/array.h"
#include "ppg/ppg.h"

static const char *const NAMES[] = {
    [PPG_METHOD_DEFAULT] = "default",
    [PPG_METHOD_GIL_2011] = "gil-2011",
    [PPG_METHOD_GIL_2013] = "gil-2013",
    [PPG_METHOD_SOLOSENKO] = "solosenko",
};

const char *ppg_method_name(enum ppg_method method)
{
    return NAMES[method];
}

bool ppg_method_parse(const char *name, enum ppg_method *method)
{
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        if (strcmp(name, NAMES[i]) == 0) {
            *method = (enum ppg_method)i;
            return true;
        }
    }
    return false;
}
