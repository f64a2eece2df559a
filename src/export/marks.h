/* What an exported recording is annotated with. */
#pragma once

#include "export/grid.h"

enum mark_type { MARK_BEAT, MARK_RHYTHM, MARK_NOTE };

struct mark {
    enum mark_type type;
    enum source source; /* of a beat or rhythm */
    double t_s;         /* from the grid's start */
    double duration_s;  /* 0 if it has none */
    const char *text;   /* a beat's label, a rhythm's name, or words for an alert, gap or note */
};

/* Calls back, in order of time, with each one that lies on the grid. */
bool marks_read(const struct grid *grid, void (*mark)(void *context, const struct mark *mark), void *context,
                struct error *error);
