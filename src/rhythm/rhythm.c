#include "rhythm/rhythm_private.h"

#include <stdlib.h>
#include <string.h>

static const double MINUTE_S = 60;
/* An analyser that is silent for this long has no samples, and the bed's clock is used instead. */
static const double SILENT_AFTER_S = 10;
/* Below the first the averaged pulse is mostly noise. Below the second it is hardly an average. */
enum { FEWEST_CONTOUR_PULSES = 20, FEWEST_LAST_CONTOUR_PULSES = 2 };

struct rhythm *rhythm_new(const struct rhythm_sink *sink)
{
    struct rhythm *rhythm = calloc(1, sizeof *rhythm);
    if (!rhythm)
        return NULL;
    rhythm->sink = *sink;
    rhythm_forget(rhythm, -INFINITY);
    return rhythm;
}

void rhythm_free(struct rhythm *rhythm)
{
    free(rhythm);
}

static void emit(const struct rhythm *rhythm, struct finding finding)
{
    rhythm->sink.finding(rhythm->sink.context, &finding);
}

enum rhythm_kind rhythm_now(const struct rhythm *rhythm, enum source *source)
{
    const struct source_rhythm *sources = rhythm->patient.sources;
    enum source leading = sources[SOURCE_ECG].af.kind != RHYTHM_UNKNOWN ? SOURCE_ECG : SOURCE_PPG;
    if (source)
        *source = leading;
    return sources[leading].af.kind;
}

static enum withheld patient_state(const struct rhythm *rhythm)
{
    if (rhythm->patient.paced)
        return WITHHELD_PACED;
    return rhythm_now(rhythm, NULL) == RHYTHM_AF ? WITHHELD_AF : WITHHELD_NOT;
}

struct turbulence_report rhythm_turbulence(const struct rhythm *rhythm, enum source source)
{
    return turbulence_record_report(&rhythm->patient.treatment, source, patient_state(rhythm));
}

static void emit_turbulence(struct rhythm *rhythm, enum source source, double t_s)
{
    struct source_rhythm *own = &rhythm->patient.sources[source];
    turbulence_window_expire(&rhythm->patient.treatment.windows[source], t_s);
    own->emitted_turbulence = true;
    own->emitted_state = patient_state(rhythm);
    struct turbulence_report report = rhythm_turbulence(rhythm, source);
    emit(rhythm, (struct finding){FINDING_TURBULENCE, t_s, source, .turbulence = &report});
}

static bool has_results(const struct rhythm *rhythm, enum source source)
{
    return rhythm->patient.sources[source].started || rhythm->patient.treatment.sums[source].onset.n;
}

static void emit_withholding(struct rhythm *rhythm, double t_s)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct source_rhythm *own = &rhythm->patient.sources[source];
        if (has_results(rhythm, source) && own->emitted_state != patient_state(rhythm))
            emit_turbulence(rhythm, source, fmax(t_s, own->now_s));
    }
}

static void emit_rhythm_change(struct rhythm *rhythm, enum source source)
{
    const struct source_rhythm *own = &rhythm->patient.sources[source];
    if (own->af.kind == rhythm->patient.burden.latest[source].to)
        return;
    burden_change(&rhythm->patient.burden, source, own->af.kind, own->now_s);
    emit(rhythm, (struct finding){FINDING_RHYTHM, own->now_s, source, .rhythm = own->af.kind});
    emit_withholding(rhythm, own->now_s);
}

void rhythm_indices(const struct rhythm *rhythm, enum source source, bool last, struct indices *indices)
{
    const struct source_rhythm *own = &rhythm->patient.sources[source];
    indices->variability = variability_of(&own->history, own->now_s);
    recurrence_of(&own->history, own->now_s, &indices->recurrence);
    if (source != SOURCE_PPG)
        return;
    bool in_af = own->af.kind == RHYTHM_AF;
    force_interval_of(&own->history, &rhythm->patient.upstrokes, own->now_s, in_af, &indices->force);
    indices->ttw = contour_ttw(&rhythm->patient.contour, &rhythm->pleth,
                               last ? FEWEST_LAST_CONTOUR_PULSES : FEWEST_CONTOUR_PULSES);
    double inputs[AGE_INDEX_COUNT];
    indices_age_inputs(indices, inputs);
    /* The recurrence indices depend on the window's length, so an age waits until that is full. */
    bool filling = !last && history_count_since(&own->history, own->now_s - RECURRENCE_WINDOW_S) == own->history.count;
    indices->age_years = filling || patient_state(rhythm) ? NAN : age_estimate(&rhythm->age_model, inputs);
}

static void emit_indices(struct rhythm *rhythm, enum source source, bool last)
{
    struct source_rhythm *own = &rhythm->patient.sources[source];
    struct indices indices;
    rhythm_indices(rhythm, source, last, &indices);
    bool any = indices.variability.n > 0;
    if (any || own->indices_shown || last)
        emit(rhythm, (struct finding){FINDING_INDICES, own->now_s, source, .indices = &indices});
    own->indices_shown = any;
}

static void pass_minutes(struct rhythm *rhythm, enum source source)
{
    struct source_rhythm *own = &rhythm->patient.sources[source];
    double skipped = floor((own->now_s - own->next_minute_s) / MINUTE_S);
    own->next_minute_s += (skipped + 1) * MINUTE_S;
    for (int i = 0; source == SOURCE_PPG && i < fmin(skipped, CONTOUR_MINUTES); i++)
        contour_next_minute(&rhythm->patient.contour);
    emit_indices(rhythm, source, false);
    if (source == SOURCE_PPG)
        contour_next_minute(&rhythm->patient.contour);
    if (turbulence_window_expire(&rhythm->patient.treatment.windows[source], own->now_s))
        emit_turbulence(rhythm, source, own->now_s);
}

static void move_on(struct rhythm *rhythm, enum source source, double clock_s)
{
    struct source_rhythm *own = &rhythm->patient.sources[source];
    if (clock_s > own->now_s)
        own->now_s = clock_s;
    if (!has_results(rhythm, source))
        return;
    if (af_advance(&own->af, own->now_s))
        emit_rhythm_change(rhythm, source);
    if (own->now_s >= own->next_minute_s)
        pass_minutes(rhythm, source);
}

static void emit_agreement(const struct rhythm *rhythm, double t_s)
{
    emit(rhythm, (struct finding){FINDING_AGREEMENT, t_s, SOURCE_PPG,
                                  .agreement = &rhythm->patient.treatment.agreement.report});
}

static void look_for_tachogram(struct rhythm *rhythm, enum source source)
{
    const struct source_rhythm *own = &rhythm->patient.sources[source];
    struct tachogram tachogram;
    if (!tachogram_find(&own->history, source, &tachogram))
        return;
    if (source == SOURCE_PPG)
        pulse_bias_remove(rhythm->bias, &tachogram);
    tachogram.withheld = patient_state(rhythm);
    turbulence_record_add(&rhythm->patient.encounter, &tachogram);
    bool paired = turbulence_record_add(&rhythm->patient.treatment, &tachogram);
    emit(rhythm, (struct finding){FINDING_TACHOGRAM, tachogram.t_s, source, .tachogram = &tachogram});
    emit_turbulence(rhythm, source, own->now_s);
    if (!paired)
        return;
    emit_agreement(rhythm, own->now_s);
    const struct tachogram *pair = rhythm->patient.treatment.agreement.latest;
    if (rhythm->bias && !tachogram.withheld)
        pulse_bias_learn(rhythm->bias, &pair[SOURCE_ECG], &pair[SOURCE_PPG]);
}

float rhythm_beat(struct rhythm *rhythm, const struct beat *beat, double clock_s)
{
    struct patient_rhythm *patient = &rhythm->patient;
    struct source_rhythm *own = &patient->sources[beat->source];
    if (!own->started)
        own->next_minute_s = clock_s + MINUTE_S;
    move_on(rhythm, beat->source, clock_s);
    if (!own->started) {
        own->started = true;
        emit_turbulence(rhythm, beat->source, own->now_s);
    }
    if (beat->source == SOURCE_PPG)
        contour_pulse(&patient->contour, &rhythm->pleth, beat);
    if (!history_add(&own->history, beat, clock_s))
        return NAN;
    if (beat->source == SOURCE_PPG)
        patient->upstrokes.at[own->history.newest] = pleth_upstroke(&rhythm->pleth, beat);

    af_beat(&own->af, &own->history, af_fitted_weights());
    emit_rhythm_change(rhythm, beat->source);
    look_for_tachogram(rhythm, beat->source);
    if (beat->source != SOURCE_PPG)
        return NAN;
    return transit_measure(&patient->transit, &patient->sources[SOURCE_ECG].history, &own->history);
}

void rhythm_attach(struct rhythm *rhythm, const struct signal_format *format)
{
    history_break(&rhythm->patient.sources[format->source].history);
    rhythm->patient.transit = (struct transit){0};
    if (format->source == SOURCE_PPG) {
        pleth_attach(&rhythm->pleth, format->rate_hz);
        rhythm->patient.contour = (struct contour){0};
    }
}

void rhythm_ppg_samples(struct rhythm *rhythm, const float *counts, size_t frames)
{
    pleth_feed(&rhythm->pleth, counts, frames);
}

void rhythm_progress(struct rhythm *rhythm, enum source source, double stream_s, double clock_s)
{
    if (source == SOURCE_PPG)
        rhythm->pleth.analysed_s = stream_s;
    move_on(rhythm, source, clock_s);
}

void rhythm_advance(struct rhythm *rhythm, double now_s)
{
    rhythm->now_s = now_s;
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (now_s - rhythm->patient.sources[source].now_s > SILENT_AFTER_S)
            move_on(rhythm, source, now_s);
}

void rhythm_finish(struct rhythm *rhythm, double now_s)
{
    rhythm->now_s = now_s;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct source_rhythm *own = &rhythm->patient.sources[source];
        if (!has_results(rhythm, source))
            continue;
        own->now_s = fmax(own->now_s, now_s);
        emit_turbulence(rhythm, source, own->now_s);
        emit_indices(rhythm, source, true);
    }
}

void rhythm_forget(struct rhythm *rhythm, double now_s)
{
    rhythm->now_s = now_s;
    memset(&rhythm->patient, 0, sizeof rhythm->patient);
    /* The clock may be negative, so zero does not mean "long ago". */
    rhythm->patient.burden = burden_start((struct af_burden){0});
    for (int source = 0; source < SOURCE_COUNT; source++)
        rhythm->patient.sources[source].now_s = -INFINITY;
}

void rhythm_set_paced(struct rhythm *rhythm, bool paced, double now_s)
{
    rhythm->patient.paced = paced;
    emit_withholding(rhythm, now_s);
}

void rhythm_use_bias(struct rhythm *rhythm, struct pulse_bias *bias)
{
    rhythm->bias = bias;
}

void rhythm_set_age_model(struct rhythm *rhythm, const struct age_model *model)
{
    rhythm->age_model = model ? *model : (struct age_model){0};
}

float rhythm_transit_ms(const struct rhythm *rhythm, double now_s)
{
    return transit_recent_ms(&rhythm->patient.transit, now_s);
}

double rhythm_lag_s(const struct rhythm *rhythm)
{
    return rhythm->patient.transit.locked ? rhythm->patient.transit.lag_s : NAN;
}

struct af_burden rhythm_burden(const struct rhythm *rhythm)
{
    return burden_until(&rhythm->patient.burden, rhythm->now_s);
}

void rhythm_restore(struct rhythm *rhythm, const struct tachogram *tachograms, size_t count, double shift_s,
                    struct af_burden burden)
{
    turbulence_record_add_stored(&rhythm->patient.encounter, tachograms, count, shift_s);
    rhythm->patient.treatment = rhythm->patient.encounter;
    rhythm->patient.burden = burden_start(burden);
}

void rhythm_copy_results(struct rhythm *rhythm, const struct rhythm *from)
{
    struct patient_rhythm *patient = &rhythm->patient;
    patient->treatment = patient->encounter = from->patient.encounter;
    patient->burden = burden_start(rhythm_burden(from));
    for (int source = 0; source < SOURCE_COUNT; source++)
        burden_change(&patient->burden, source, patient->sources[source].af.kind, rhythm->now_s);
}

void rhythm_set_other_encounters(struct rhythm *rhythm, const struct tachogram *tachograms, size_t count,
                                 double shift_s)
{
    rhythm->patient.treatment = rhythm->patient.encounter;
    turbulence_record_add_stored(&rhythm->patient.treatment, tachograms, count, shift_s);
}

void rhythm_emit_results(struct rhythm *rhythm, double now_s)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct source_rhythm *own = &rhythm->patient.sources[source];
        /* A source that has turbulence on the screen must also say when it no longer has any. */
        if (has_results(rhythm, source) || own->emitted_turbulence)
            emit_turbulence(rhythm, source, fmax(now_s, own->now_s));
        if (own->af.kind != RHYTHM_UNKNOWN)
            emit(rhythm, (struct finding){FINDING_RHYTHM, now_s, source, .rhythm = own->af.kind});
        if (!own->started)
            own->next_minute_s = now_s + MINUTE_S;
    }
    if (rhythm->patient.treatment.agreement.report.onset_difference.n)
        emit_agreement(rhythm, now_s);
}

const struct turbulence_window *rhythm_recent_tachograms(const struct rhythm *rhythm, enum source source)
{
    return &rhythm->patient.encounter.windows[source];
}
