/* A simulated patient: how the heart behaves, and a timeline of what happens. docs/simulator.md explains each item. */
#pragma once

#include "base/error.h"
#include "base/signal.h"

#include <stdint.h>

enum episode_kind {
    EPISODE_VPB,
    EPISODE_COUPLET,
    EPISODE_VPBS,
    EPISODE_BIGEMINY,
    EPISODE_TRIGEMINY,
    EPISODE_ATRIAL_BIGEMINY,
    EPISODE_AF,
    EPISODE_BUNDLE_BLOCK,
    EPISODE_PACED,
    EPISODE_VT,
    EPISODE_VF,
    EPISODE_ASYSTOLE,
    EPISODE_P_WAVES,
    EPISODE_NO_CAPTURE,
    EPISODE_PEA,
    EPISODE_BRADY,
    EPISODE_TACHY,
    EPISODE_CUFF,
    EPISODE_DESATURATION,
    EPISODE_LOW_PERFUSION,
    /* These can be aimed at one source: */
    EPISODE_ARTEFACT,
    EPISODE_SENSOR_OFF,
    EPISODE_STALL,
    EPISODE_DROPOUT,
    EPISODE_GARBAGE,
    EPISODE_FROZEN,
    EPISODE_UNPLUG,
    EPISODE_KIND_COUNT,
};
enum { SCENARIO_MAX_EPISODES = 128 };

struct episode {
    enum episode_kind kind;
    bool spares[SOURCE_COUNT];
    double start_s, end_s;
    double value;
};

struct scenario {
    double seed;
    double heart_rate_bpm;
    double hrv_ms;
    double vpb_per_min;
    double pulseless_share;
    double apb_per_min;
    double turbulence_slope_ms;
    double turbulence_onset_percent; /* NAN for what goes with the slope */
    double transit_ms;
    double transit_drop_ms;
    double spo2_percent;
    double perfusion_percent;
    double noise;
    double rate_error_percent;
    double lost_byte_share;
    double flipped_byte_share;
    double record_at_s;   /* when a recording takes over from the scenario; NAN if it plays alone */
    double record_from_s; /* where in the recording it starts */
    unsigned revision;    /* counts changes to the timeline */
    size_t episode_count;
    struct episode episodes[SCENARIO_MAX_EPISODES];
};

/* The episodes that hold at some time. Zero it to begin. */
struct active_episodes {
    uint32_t kinds[SOURCE_COUNT];
    const struct episode *episode[EPISODE_KIND_COUNT];
    double until_s;
    unsigned revision;
};

void scenario_init(struct scenario *scenario);
bool scenario_set(struct scenario *scenario, const char *key, const char *value, struct error *error);
/* Adds "[SOURCE.]KIND[@START][+SECONDS][:VALUE]", with START counted from `origin_s`. When the timeline is full, an
 * episode that ended before `forgotten_s` makes room. */
bool scenario_add_episode(struct scenario *scenario, const char *text, double origin_s, double forgotten_s,
                          struct error *error);
/* Ends all that holds at that time. */
void scenario_end_episodes(struct scenario *scenario, double t_s);

void episodes_refresh(struct active_episodes *active, const struct scenario *scenario, double t_s);

/* Time must not go back. */
static inline void episodes_follow(struct active_episodes *active, const struct scenario *scenario, double t_s)
{
    if (t_s >= active->until_s || active->revision != scenario->revision)
        episodes_refresh(active, scenario, t_s);
}

static inline bool episodes_include(const struct active_episodes *active, enum episode_kind kind, enum source source)
{
    return active->kinds[source] >> kind & 1;
}
