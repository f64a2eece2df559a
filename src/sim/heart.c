#include "sim/heart.h"

#include "base/array.h"
#include "sim/random.h"

enum { STREAM_BEATS = 1, STREAM_MAYER, STREAM_DRIFT };

static const double FIRST_BEAT_S = 0.5;
static const double REFRACTORY_S = 0.25;
static const double RATE_FOLLOWING = 0.5; /* the share of a change of rate that each beat makes */
/* How the sinus intervals after a VPB differ from the usual one: a brief acceleration, then a deceleration. The
 * steepest slope over five beats is 1, so scaled by TS it is in milliseconds. */
static const double TURBULENCE[] = {-1.2, -1.6, -1.4, -0.5, 0.6, 1.7, 2.5, 2.8, 2.6, 2.1, 1.5, 1.0, 0.6, 0.3, 0.1};
enum { LONG_AGO = 1000 };

double heart_breath(const struct scenario *scenario, double t_s)
{
    double breaths_per_s = 0.22 + 0.01 * fmod(scenario->seed, 7);
    return sin(2 * M_PI * breaths_per_s * t_s + 1.2 * sin(0.13 * t_s));
}

/* Respiratory arrhythmia, Mayer waves near 0.1 Hz and a slow drift, with a deviation of about 1 together. */
static double variability(struct heart *heart, double t_s)
{
    uint64_t seed = (uint64_t)heart->scenario->seed;
    double mayer = sin(2 * M_PI * 0.095 * t_s + 3 * random_curve(random_stream(seed, STREAM_MAYER), t_s / 17));
    double drift = random_curve(random_stream(seed, STREAM_DRIFT), t_s / 45);
    return 0.7 * heart_breath(heart->scenario, t_s) + 0.7 * mayer + 1.3 * drift + 0.2 * random_normal(&heart->random);
}

static const struct episode *during(const struct heart *heart, enum episode_kind kind)
{
    return heart->active.episode[kind];
}

static bool happens(struct heart *heart, double per_min)
{
    return random_between(&heart->random, 0, 1) < per_min * heart->cycle_s / 60;
}

static double turbulence_s(const struct heart *heart)
{
    const struct scenario *scenario = heart->scenario;
    int interval = heart->since_vpb - 1; /* the first sinus beat ends the pause */
    if (interval < 0 || interval >= (int)COUNT_OF(TURBULENCE))
        return 0;
    if (interval < 2 && !isnan(scenario->turbulence_onset_percent))
        return heart->cycle_s * scenario->turbulence_onset_percent / 100;
    return TURBULENCE[interval] * scenario->turbulence_slope_ms / 1000;
}

static double sinus_interval_s(struct heart *heart)
{
    /* Variability shrinks as the rate rises. */
    double scale = fmin(1, heart->cycle_s * heart->scenario->heart_rate_bpm / 60);
    double sway_s = scale * scale * heart->scenario->hrv_ms / 1000 * variability(heart, heart->sinus_s);
    return fmax(REFRACTORY_S, heart->cycle_s + sway_s + turbulence_s(heart));
}

static void follow_rate(struct heart *heart)
{
    const struct episode *episode = during(heart, EPISODE_AF);
    episode = episode ? episode : during(heart, EPISODE_TACHY);
    episode = episode ? episode : during(heart, EPISODE_BRADY);
    double target_s = 60 / (episode ? episode->value : heart->scenario->heart_rate_bpm);
    heart->cycle_s += RATE_FOLLOWING * (target_s - heart->cycle_s);
}

static bool vpb_is_due(struct heart *heart)
{
    for (int vpbs = 1; vpbs <= 2; vpbs++) {
        const struct episode *asked = during(heart, vpbs == 1 ? EPISODE_VPB : EPISODE_COUPLET);
        if (asked && asked->start_s > heart->served_s && heart->normal_run) {
            heart->served_s = asked->start_s;
            heart->owed_vpbs = vpbs;
        }
    }
    if (heart->owed_vpbs) {
        heart->owed_vpbs--;
        return true;
    }
    if (during(heart, EPISODE_BIGEMINY) || during(heart, EPISODE_TRIGEMINY))
        return heart->normal_run >= (during(heart, EPISODE_BIGEMINY) ? 1 : 2);
    double per_min = during(heart, EPISODE_VPBS) ? during(heart, EPISODE_VPBS)->value : heart->scenario->vpb_per_min;
    /* Stray VPBs keep two beats apart, so that they form no bigeminy. The beats in between make up for it. */
    double open_share = fmax(0.05, 1 - 2 * per_min * heart->cycle_s / 60);
    return heart->normal_run >= 2 && happens(heart, per_min / open_share);
}

static bool apb_is_due(struct heart *heart)
{
    if (during(heart, EPISODE_ATRIAL_BIGEMINY))
        return heart->normal_run >= 1;
    return heart->normal_run >= 2 && happens(heart, heart->scenario->apb_per_min);
}

static struct heart_beat plan_beat(struct heart *heart)
{
    double last_s = heart->last.t_s, jitter = random_normal(&heart->random);
    follow_rate(heart);
    struct heart_beat beat = {.label = BEAT_V, .cycle_s = heart->cycle_s};
    if (during(heart, EPISODE_VT)) {
        beat.cycle_s = 60 / during(heart, EPISODE_VT)->value;
        beat.t_s = last_s + beat.cycle_s * (heart->normal_run ? 1.15 : 1 + 0.01 * jitter);
    } else if (vpb_is_due(heart)) {
        beat.t_s = last_s + fmax(REFRACTORY_S, heart->cycle_s * (heart->coupling + 0.015 * jitter));
    } else if (during(heart, EPISODE_AF)) {
        beat.label = BEAT_N;
        beat.t_s = last_s + REFRACTORY_S + (heart->cycle_s - REFRACTORY_S) * exp(0.33 * jitter - 0.054);
        heart->sinus_s = beat.t_s;
    } else if (apb_is_due(heart)) {
        /* It resets the sinus node, so its pause is less than compensatory. */
        beat.label = BEAT_S;
        beat.p_wave = true;
        beat.t_s = last_s + fmax(REFRACTORY_S, heart->cycle_s * (0.72 + 0.03 * jitter));
        heart->sinus_s = beat.t_s + 0.08 * heart->cycle_s;
    } else {
        /* The sinus node runs on through a VPB, and finds the ventricles refractory once: a compensatory pause. */
        beat.label = BEAT_N;
        beat.p_wave = true;
        double conducts_s = last_s + (heart->last.label == BEAT_V ? 0.8 * heart->cycle_s : 0);
        do
            heart->sinus_s += sinus_interval_s(heart);
        while (heart->sinus_s <= conducts_s);
        beat.t_s = heart->sinus_s;
    }
    return beat;
}

/* A longer rest fills the heart more, which ejects more and sends the pulse faster, as Gil (2013) found. */
static void eject(struct heart *heart, struct heart_beat *beat)
{
    const struct scenario *scenario = heart->scenario;
    double breath = heart_breath(scenario, beat->t_s), chance = random_between(&heart->random, 0, 1);
    double filling = fmax(0, beat->t_s - heart->last.t_s - 0.2) / (beat->cycle_s - 0.2);
    double transit_ms = scenario->transit_ms + 1.5 * breath;
    beat->stroke = fmin(1.3, pow(filling, 0.6)) * (1 + 0.05 * breath + 0.012 * random_normal(&heart->random));
    if (beat->label == BEAT_V) {
        bool in_vt = during(heart, EPISODE_VT), pulseless = !in_vt && chance < scenario->pulseless_share;
        beat->stroke *= pulseless ? 0 : in_vt ? 0.3 : random_between(&heart->random, 0.5, 0.7);
        transit_ms += 35;
    } else if (heart->since_vpb == 0) {
        transit_ms -= scenario->transit_drop_ms;
    } else if (heart->since_vpb == 1) {
        beat->stroke *= 0.93;
        transit_ms += scenario->transit_drop_ms / 4;
    } else if (!beat->p_wave || beat->label == BEAT_S) {
        transit_ms += 20 * (1 - fmin(filling, 1.5));
    }
    if (during(heart, EPISODE_PEA) || during(heart, EPISODE_CUFF))
        beat->stroke = 0;
    beat->transit_s = transit_ms / 1000;
}

void heart_init(struct heart *heart, const struct scenario *scenario)
{
    double cycle_s = 60 / scenario->heart_rate_bpm;
    *heart = (struct heart){
        .scenario = scenario,
        .random = random_stream((uint64_t)scenario->seed, STREAM_BEATS),
        .last = {.t_s = FIRST_BEAT_S - cycle_s, .label = BEAT_N},
        .next = {.t_s = FIRST_BEAT_S, .label = BEAT_N, .p_wave = true, .cycle_s = cycle_s},
        .sinus_s = FIRST_BEAT_S,
        .cycle_s = cycle_s,
        .since_vpb = LONG_AGO,
        .served_s = -INFINITY,
    };
    heart->coupling = random_between(&heart->random, 0.57, 0.68);
    episodes_follow(&heart->active, scenario, 0);
    if (during(heart, EPISODE_VT))
        heart->next =
            (struct heart_beat){.t_s = FIRST_BEAT_S, .label = BEAT_V, .cycle_s = 60 / during(heart, EPISODE_VT)->value};
}

static bool is_arrested(const struct heart *heart)
{
    return during(heart, EPISODE_ASYSTOLE) || during(heart, EPISODE_VF) || during(heart, EPISODE_P_WAVES) ||
           during(heart, EPISODE_NO_CAPTURE);
}

bool heart_beat_by(struct heart *heart, double until_s, struct heart_beat *beat)
{
    while (heart->next.t_s <= until_s) {
        *beat = heart->next;
        episodes_follow(&heart->active, heart->scenario, beat->t_s);
        beat->bundle_block = beat->label != BEAT_V && during(heart, EPISODE_BUNDLE_BLOCK);
        beat->paced = beat->label != BEAT_V && during(heart, EPISODE_PACED);
        eject(heart, beat);
        heart->normal_run = beat->label == BEAT_N ? heart->normal_run + 1 : 0;
        heart->since_vpb = beat->label == BEAT_V ? 0 : heart->since_vpb + (heart->since_vpb < LONG_AGO);
        heart->last = *beat;
        heart->next = plan_beat(heart);
        if (!is_arrested(heart))
            return true;
    }
    return false;
}
