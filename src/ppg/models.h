/* The fitted classifiers. `make models` writes their tables to fitted/; tools/ppg runs the analyser with others. */
#pragma once

#include "dsp/network.h"
#include "ppg/ppg.h"

enum model {
    MODEL_FINDER,
    MODEL_QUALITY,
    MODEL_MEMORY, /* the recurrent half of the context network */
    MODEL_CONTEXT,
    MODEL_PAUSE,
    MODEL_PATIENT,
    MODEL_GIL_2011,
    MODEL_GIL_2013,
    MODEL_SOLOSENKO,
    MODEL_COUNT,
};

extern const struct network ppg_finder_network, ppg_quality_network, ppg_memory_network, ppg_context_network,
    ppg_pause_network, ppg_patient_network, ppg_gil_2011_network, ppg_gil_2013_network, ppg_solosenko_network;

/* The context and the pause network give, for the hidden place and then the pulse's own, the log odds of each kind of
 * premature beat against none. */
enum { KIND_ATRIAL, KIND_VENTRICULAR, KINDS };
enum { ECTOPY_OUTPUTS = 2 * KINDS };

enum { MAX_FEATURES = 256, MAX_CLASSES = 4 };

struct features {
    int count;
    float values[MAX_FEATURES];
};

static inline void features_add(struct features *features, float value)
{
    features->values[features->count++] = value;
}

struct models {
    const struct network *network[MODEL_COUNT]; /* tools/ppg puts one without weights for a model not yet fitted */
    /* Optional: sees every question put to a model, with the time of the upstroke that it is about. */
    void (*observe)(void *context, enum model model, double t_s, const struct features *features);
    void *context;
};

struct models models_fitted(void);
/* Shows the features to the observer, and returns the model's network; NULL if it has no weights. */
const struct network *models_look_up(const struct models *models, enum model model, double t_s,
                                     const struct features *features);
/* Writes the model's outputs; zeros if it has no weights. */
void models_ask(const struct models *models, enum model model, double t_s, const struct features *features,
                float *log_odds);
/* For a model of one class. */
float models_probability(const struct models *models, enum model model, double t_s, const struct features *features);
/* The likeliest class. */
int models_choose(const struct models *models, enum model model, double t_s, const struct features *features);

void ppg_use_models(struct ppg *ppg, const struct models *models);
