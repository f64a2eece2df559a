/* Decides from one source's beats whether the rhythm is atrial fibrillation (docs/indices.md). */
#pragma once

#include "rhythm/force.h"
#include "rhythm/rhythm.h"

struct af_detector {
    enum rhythm_kind kind;
    int beats_since_look;
    double looked_s; /* when the beats last sufficed to judge */
};

/* After each beat. */
void af_beat(struct af_detector *af, const struct history *history);
/* A rhythm that cannot be judged for long becomes unknown. */
void af_advance(struct af_detector *af, double now_s);
