/* The fitted networks, and the way in for the scripts that fit them (tools/ecg). */
#pragma once

#include "dsp/network.h"
#include "ecg/ecg.h"

enum ecg_network {
    NETWORK_SHAPE,     /* one lead around a candidate, knowing nothing of the patient */
    NETWORK_DETECTION, /* is the candidate a QRS, given this patient's beats so far? */
    NETWORK_CLASS,     /* which kind of beat is it? */
    NETWORK_FALSE_QRS, /* is what was detected only a P wave or a pacing spike? */
    NETWORK_COUNT,
};

enum { SHAPE_INPUTS = 88, DETECTION_INPUTS = 39, CLASS_INPUTS = 81, FALSE_QRS_INPUTS = 47 };
enum { SHAPE_QRS, SHAPE_VENTRICULAR, SHAPE_NOISE, SHAPE_OUTPUTS };
enum { FALSE_QRS_P_WAVE, FALSE_QRS_SPIKE, FALSE_QRS_OUTPUTS };
enum { CLASS_VENTRICULAR, CLASS_SUPRAVENTRICULAR, CLASS_PACED, CLASS_OUTPUTS };

struct ecg_model {
    const struct network *network[NETWORK_COUNT]; /* outputs are log odds */
    /* If set, sees every question put to a network. `lead` is 0 for a network that sees all leads at once. */
    void (*observe)(enum ecg_network network, double t_s, int lead, const float *inputs, const float *outputs);
};

extern const struct network ecg_shape_network, ecg_detection_network, ecg_class_network, ecg_false_qrs_network;
extern const struct ecg_model ecg_fitted_model;

/* As ecg_new, with a model that must outlive the analyser. */
struct ecg *ecg_new_with_model(const struct signal_format *format, const struct ecg_sink *sink,
                               const struct ecg_model *model, struct error *error);

/* A network's inputs, in the order they are added. Any change to them needs `make models`. */
struct inputs {
    int count;
    float value[SHAPE_INPUTS];
};

static inline void inputs_add(struct inputs *inputs, float value)
{
    inputs->value[inputs->count++] = value;
}

static inline void model_ask(const struct ecg_model *model, enum ecg_network network, double t_s, int lead,
                             const struct inputs *inputs, float *outputs)
{
    network_run(model->network[network], inputs->value, inputs->count, outputs);
    if (model->observe)
        model->observe(network, t_s, lead, inputs->value, outputs);
}
