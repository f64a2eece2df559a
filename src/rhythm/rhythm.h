/* What one patient's beats say: atrial fibrillation, turbulence, transit time and the research indices.
 * Each source is judged on its own beats and its own time, so neither chunking nor the order in which the two sources
 * are fed changes its results. Only transit time, the bias and withholding in AF look at both.
 * Only rhythm_new allocates. */
#pragma once

#include "base/beat.h"

#include <stdio.h>

enum rhythm_kind { RHYTHM_UNKNOWN, RHYTHM_SINUS, RHYTHM_AF };

enum finding_type { FINDING_RHYTHM, FINDING_TACHOGRAM, FINDING_TURBULENCE, FINDING_AGREEMENT, FINDING_INDICES };

/* One event of docs/events.md. */
struct finding {
    enum finding_type type;
    double t_s; /* on the bed's clock */
    enum source source;
    union {
        enum rhythm_kind rhythm;
        const struct tachogram *tachogram;
        const struct turbulence_report *turbulence; /* rhythm/turbulence.h */
        const struct agreement_report *agreement;
        const struct indices *indices;
    };
};

struct rhythm_sink {
    void *context;
    void (*finding)(void *context, const struct finding *finding); /* borrowed until return */
};

struct rhythm;

struct rhythm *rhythm_new(const struct rhythm_sink *sink);
void rhythm_free(struct rhythm *rhythm);

/* A new analyser takes over the source, and its stream time starts again. A beat list needs no call. */
void rhythm_attach(struct rhythm *rhythm, const struct signal_format *format);
/* Every frame that ppg_feed gets, just before it does, and at most a second's worth at a time. */
void rhythm_ppg_samples(struct rhythm *rhythm, const float *counts, size_t frames);
/* Every status of the source's analyser, with its time as stream time and on the bed's clock. */
void rhythm_progress(struct rhythm *rhythm, enum source source, double stream_s, double clock_s);
/* Every beat, with beat->t_s in stream time and `clock_s` the same moment on the bed's clock. Returns a pulse's
 * transit time in ms; NAN for an ECG beat, or if the pulse's QRS is not known. */
float rhythm_beat(struct rhythm *rhythm, const struct beat *beat, double clock_s);
/* The bed's clock moves on, with or without samples. Call it about once a second. */
void rhythm_advance(struct rhythm *rhythm, double now_s);
/* The input ends: emits each source's last turbulence and indices. */
void rhythm_finish(struct rhythm *rhythm, double now_s);
/* A new encounter. Keeps the attached formats, stream time and the age model, and clears the paced flag. */
void rhythm_forget(struct rhythm *rhythm, double now_s);

void rhythm_set_paced(struct rhythm *rhythm, bool paced, double now_s);
struct pulse_bias; /* rhythm/pulse_bias.h */
/* The patient's own bias is learned into `bias` and taken from it. The caller owns it. NULL, the default, leaves only
 * the usual bias. */
void rhythm_use_bias(struct rhythm *rhythm, struct pulse_bias *bias);
struct age_model; /* vascular/age.h */
/* Copied. NULL, the default, shows no age. */
void rhythm_set_age_model(struct rhythm *rhythm, const struct age_model *model);

/* For the AF alert: the ECG's rhythm while that is known, else the PPG's. `source` may be NULL. */
enum rhythm_kind rhythm_now(const struct rhythm *rhythm, enum source *source);
/* For `numbers`: the recent transit time in ms, or NAN. */
float rhythm_transit_ms(const struct rhythm *rhythm, double now_s);
/* How long after a QRS its pulse is due, or NAN if the two sources' beats do not match. */
double rhythm_lag_s(const struct rhythm *rhythm);

/* For `totals`. */
struct af_burden {
    double af_s;
    double known_s;
};
struct af_burden rhythm_burden(const struct rhythm *rhythm);

/* Results that were not measured by this analysis. Call rhythm_emit_results after these.
 * `tachograms` are oldest first, and `shift_s` puts their times on the bed's clock. */

/* What the encounter had before a restart. */
void rhythm_restore(struct rhythm *rhythm, const struct tachogram *tachograms, size_t count, double shift_s,
                    struct af_burden burden);
/* What the encounter had under another analysis. */
void rhythm_copy_results(struct rhythm *rhythm, const struct rhythm *from);
/* The other encounters of the treatment. */
void rhythm_set_other_encounters(struct rhythm *rhythm, const struct tachogram *tachograms, size_t count,
                                 double shift_s);
void rhythm_emit_results(struct rhythm *rhythm, double now_s);
/* This encounter's tachograms of the last hour. */
const struct turbulence_window *rhythm_recent_tachograms(const struct rhythm *rhythm, enum source source);

/* The lines of `hrtd analyze`'s readable summary, after rhythm_finish. */
void rhythm_print_summary(const struct rhythm *rhythm, FILE *out);
