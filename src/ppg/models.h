/* The fitted classifiers. `make models` writes their tables to fitted/; tools/ppg runs the analyser with others. */
#pragma once

#include "dsp/network.h"
#include "ppg/ppg.h"

enum model { MODEL_FINDER, MODEL_QUALITY, MODEL_ECTOPY, MODEL_GIL_2011, MODEL_GIL_2013, MODEL_SOLOSENKO, MODEL_COUNT };

extern const struct network ppg_finder_network, ppg_quality_network, ppg_ectopy_network, ppg_gil_2011_network,
    ppg_gil_2013_network, ppg_solosenko_network;

enum { MAX_FEATURES = 160, MAX_CLASSES = 4 };

struct features {
    int count;
    float values[MAX_FEATURES];
};

static inline void features_add(struct features *features, float value)
{
    features->values[features->count++] = value;
}

struct models {
    const struct network *network[MODEL_COUNT];
    /* Optional: sees every question put to a model, with the time of the upstroke that it is about. */
    void (*observe)(void *context, enum model model, double t_s, const struct features *features);
    void *context;
};

struct models models_fitted(void);
/* Writes the log odds of each of the model's classes. */
void models_ask(const struct models *models, enum model model, double t_s, const struct features *features,
                float *log_odds);
/* For a model of one class. */
float models_probability(const struct models *models, enum model model, double t_s, const struct features *features);
/* The likeliest class. */
int models_choose(const struct models *models, enum model model, double t_s, const struct features *features);

void ppg_use_models(struct ppg *ppg, const struct models *models);
