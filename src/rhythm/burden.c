#include "rhythm/burden.h"

#include <math.h>

struct burden burden_start(struct af_burden so_far)
{
    return (struct burden){so_far, -INFINITY, {{.t_s = -INFINITY}, {.t_s = -INFINITY}}};
}

struct af_burden burden_until(const struct burden *burden, double t_s)
{
    struct af_burden total = burden->settled;
    double from_s = burden->settled_s;
    while (from_s < t_s) {
        double to_s = t_s;
        enum rhythm_kind kind = RHYTHM_UNKNOWN;
        for (int source = 0; source < SOURCE_COUNT; source++) {
            const struct rhythm_change *change = &burden->latest[source];
            if (change->t_s > from_s)
                to_s = fmin(to_s, change->t_s);
            if (kind == RHYTHM_UNKNOWN)
                kind = change->t_s > from_s ? change->from : change->to;
        }
        total.known_s += kind != RHYTHM_UNKNOWN ? to_s - from_s : 0;
        total.af_s += kind == RHYTHM_AF ? to_s - from_s : 0;
        from_s = to_s;
    }
    return total;
}

void burden_change(struct burden *burden, enum source source, enum rhythm_kind kind, double t_s)
{
    struct rhythm_change *change = &burden->latest[source];
    burden->settled = burden_until(burden, change->t_s);
    burden->settled_s = fmax(burden->settled_s, change->t_s);
    *change = (struct rhythm_change){.t_s = t_s, .from = change->to, .to = kind};
}
