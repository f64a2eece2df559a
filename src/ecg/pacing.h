/* Uses the pacemaker's learned interval to revise a beat's class. */
#pragma once

#include "ecg/templates.h"

struct pacing {
    float usual_log_odds; /* that the dominant shape is paced */
    int usual_template, usual_count;
    float interval_s; /* between two paced beats */
    float evidence;   /* such intervals of late */
    bool last_paced, last_suspected;
};

/* Revises the class network's answer, `log_odds`, for one beat. */
void pacing_revise(struct pacing *pacing, const struct templates *templates, const struct qrs *qrs, float *log_odds);
