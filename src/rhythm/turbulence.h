/* Turbulence indices and their verdict, from any number of tachograms in constant memory (docs/turbulence.md). */
#pragma once

#include "dsp/moments.h"
#include "rhythm/shape.h"

enum { TURBULENCE_PROVISIONAL_VPBS = 5, TURBULENCE_ESTABLISHED_VPBS = 20 };

/* Where an index stands against its cut-off. */
enum index_side { INDEX_BORDERLINE, INDEX_NORMAL, INDEX_ABNORMAL };

struct turbulence_sums {
    struct moments onset;
    struct moments slopes[TACHOGRAM_SLOPES];
    double intervals_ms[TACHOGRAM_LENGTH];
    double squared_steps_ms2; /* between neighbouring sinus intervals */
    double shape[SHAPE_SAMPLES];
    int pulseless;
    int uncorrected;
    int in_af;
    enum index_side onset_side, slope_side;
};

/* The verdict remembers where the indices stood, so near a cut-off it depends on the order of adding. */
void turbulence_add(struct turbulence_sums *sums, const struct tachogram *tachogram);

enum turbulence_status { TURBULENCE_COLLECTING, TURBULENCE_PROVISIONAL, TURBULENCE_ESTABLISHED, TURBULENCE_WITHHELD };
enum verdict { VERDICT_NONE, VERDICT_UNCERTAIN, VERDICT_NORMAL, VERDICT_REDUCED, VERDICT_BLUNTED };
const char *turbulence_status_name(enum turbulence_status status);
const char *verdict_name(enum verdict verdict); /* NULL for VERDICT_NONE */

/* A value that the tachograms are too few for is NAN. */
struct turbulence {
    int n;
    int pulseless;
    double to_percent;
    double ts_ms_per_beat;
    double tt_beats;
    double corrected_ts;
    double t_sigma;
    float to_limits[2];
    float ts_limits[2];
    float mean_ms[TACHOGRAM_LENGTH];
    /* TO is abnormal from its cut-off up, and the others from theirs down. */
    struct turbulence_cutoffs {
        double to_percent, ts_ms_per_beat, t_sigma;
    } cutoffs;
    enum turbulence_status status;
    enum withheld withheld;
    enum verdict verdict;
};

/* `now` is the patient's present state. */
struct turbulence turbulence_of(const struct turbulence_sums *sums, enum withheld now);
/* How many of TO and TS are abnormal; NAN without a certain verdict. */
double turbulence_category(const struct turbulence *turbulence);

/* The moving window: the last hour's tachograms, and of those the latest 40. */
enum { TURBULENCE_WINDOW_S = 3600, TURBULENCE_WINDOW_VPBS = 40 };

struct turbulence_window {
    struct tachogram tachograms[TURBULENCE_WINDOW_VPBS];
    int oldest;
    int count;
};

/* In order of time, wherever it belongs. */
void turbulence_window_add(struct turbulence_window *window, const struct tachogram *tachogram);
/* The oldest is at 0. */
const struct tachogram *turbulence_window_at(const struct turbulence_window *window, int index);
/* True if any tachogram had grown too old. */
bool turbulence_window_expire(struct turbulence_window *window, double now_s);
struct turbulence_sums turbulence_window_sums(const struct turbulence_window *window);

struct turbulence_report {
    struct turbulence encounter;
    struct turbulence window;
};
