#include "ppg/models.h"

struct models models_fitted(void)
{
    return (struct models){.network = {
                               [MODEL_FINDER] = &ppg_finder_network,
                               [MODEL_QUALITY] = &ppg_quality_network,
                               [MODEL_ECTOPY] = &ppg_ectopy_network,
                               [MODEL_GIL_2011] = &ppg_gil_2011_network,
                               [MODEL_GIL_2013] = &ppg_gil_2013_network,
                               [MODEL_SOLOSENKO] = &ppg_solosenko_network,
                           }};
}

static int run(const struct models *models, enum model model, double t_s, const struct features *features,
               float *outputs)
{
    if (models->observe)
        models->observe(models->context, model, t_s, features);
    network_run(models->network[model], features->values, outputs);
    return models->network[model]->outputs;
}

void models_ask(const struct models *models, enum model model, double t_s, const struct features *features,
                float *probabilities)
{
    int classes = run(models, model, t_s, features, probabilities);
    for (int i = 0; i < classes; i++)
        probabilities[i] = logistic(probabilities[i]);
}

int models_choose(const struct models *models, enum model model, double t_s, const struct features *features)
{
    float scores[MAX_CLASSES];
    int classes = run(models, model, t_s, features, scores), best = 0;
    for (int i = 1; i < classes; i++)
        best = scores[i] > scores[best] ? i : best;
    return best;
}
