/* The rhythm just before a beat, against which it counts as early or late. */
#pragma once

#include <stdbool.h>

enum { RECENT_INTERVALS = 8 };

struct recent_rhythm {
    float mean_s, median_s; /* of the recent intervals of any kind; bigeminy leaves the mean at the sinus interval */
    float last_s;
    float unevenness;        /* the mean relative change from one interval to the next */
    float normal_s;          /* between two beats of the dominant shape */
    float normal_unevenness; /* high in atrial fibrillation */
};

struct intervals {
    struct recent_rhythm rhythm;
    int count, normal_count;
    float recent_s[RECENT_INTERVALS];
    float last_normal_s;
};

void intervals_init(struct intervals *intervals);
void intervals_add(struct intervals *intervals, float interval_s, bool normal);
