#include "ppg/models.h"

#include <string.h>

struct models models_fitted(void)
{
    return (struct models){.network = {
                               [MODEL_FINDER] = &ppg_finder_network,
                               [MODEL_QUALITY] = &ppg_quality_network,
                               [MODEL_MEMORY] = &ppg_memory_network,
                               [MODEL_CONTEXT] = &ppg_context_network,
                               [MODEL_PAUSE] = &ppg_pause_network,
                               [MODEL_PATIENT] = &ppg_patient_network,
                               [MODEL_GIL_2011] = &ppg_gil_2011_network,
                               [MODEL_GIL_2013] = &ppg_gil_2013_network,
                               [MODEL_SOLOSENKO] = &ppg_solosenko_network,
                           }};
}

const struct network *models_look_up(const struct models *models, enum model model, double t_s,
                                     const struct features *features)
{
    if (models->observe)
        models->observe(models->context, model, t_s, features);
    return models->network[model]->weights ? models->network[model] : NULL;
}

void models_ask(const struct models *models, enum model model, double t_s, const struct features *features,
                float *log_odds)
{
    const struct network *network = models_look_up(models, model, t_s, features);
    if (network)
        network_run(network, features->values, features->count, log_odds);
    else
        memset(log_odds, 0, (size_t)models->network[model]->outputs * sizeof *log_odds);
}

float models_probability(const struct models *models, enum model model, double t_s, const struct features *features)
{
    float log_odds;
    models_ask(models, model, t_s, features, &log_odds);
    return logistic(log_odds);
}

int models_choose(const struct models *models, enum model model, double t_s, const struct features *features)
{
    float scores[MAX_CLASSES];
    models_ask(models, model, t_s, features, scores);
    int best = 0;
    for (int i = 1; i < models->network[model]->outputs; i++)
        best = scores[i] > scores[best] ? i : best;
    return best;
}
