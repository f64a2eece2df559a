#include "ppg/rhythm_context.h"

#include <string.h>

#include "dsp/gru.h"

enum { FOLLOWERS_READ = 3 };

static const struct context_step UNKNOWN_STEP;

/* Beyond the pulses that are kept, all zeros. */
static const struct context_step *step_at(const struct rhythm_context *context, int64_t i)
{
    bool kept = i >= 0 && i < context->count && i >= context->count - CONTEXT_KEPT_PULSES;
    return kept ? &context->steps[i % CONTEXT_KEPT_PULSES] : &UNKNOWN_STEP;
}

void context_add_pulse(struct rhythm_context *context, const struct models *models, double t_s,
                       const struct features *features)
{
    const struct network *network = models_look_up(models, MODEL_MEMORY, t_s, features);
    struct context_step *step = &context->steps[context->count % CONTEXT_KEPT_PULSES];
    if (network)
        gru_step(network, features->values, features->count, step_at(context, context->count - 1)->memory,
                 step->encoding, step->memory);
    context->count++;
}

static void add_all(struct features *features, const float *values, int count)
{
    memcpy(features->values + features->count, values, (size_t)count * sizeof *values);
    features->count += count;
}

void context_classify(const struct rhythm_context *context, const struct models *models, double t_s, int followers,
                      float *outputs)
{
    int64_t newest = context->count - 1, own = newest - followers;
    struct features features;
    features.count = 0;
    for (int64_t i = own - 1; i <= own + FOLLOWERS_READ; i++)
        add_all(&features, step_at(context, i)->encoding, CONTEXT_ENCODING_UNITS);
    add_all(&features, step_at(context, own)->memory, CONTEXT_MEMORY_UNITS);
    add_all(&features, step_at(context, newest)->memory, CONTEXT_MEMORY_UNITS);
    models_ask(models, MODEL_CONTEXT, t_s, &features, outputs);
}
