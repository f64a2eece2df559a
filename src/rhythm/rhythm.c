#include "rhythm/state.h"

#include <stdlib.h>
#include <string.h>

static const double MINUTE_S = 60;
/* An analyser that has said nothing for this long has no samples, and the bed's clock takes over. */
static const double SILENT_AFTER_S = 10;
/* The averaged pulse is mostly noise below the first, and no average below the second. */
enum { FEWEST_CONTOUR_PULSES = 20, FEWEST_LAST_CONTOUR_PULSES = 2 };

struct rhythm *rhythm_new(const struct rhythm_sink *sink)
{
    struct rhythm *rhythm = calloc(1, sizeof *rhythm);
    if (rhythm)
        rhythm->sink = *sink;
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
    const struct track *tracks = rhythm->encounter.tracks;
    enum source judge = tracks[SOURCE_ECG].af.kind != RHYTHM_UNKNOWN ? SOURCE_ECG : SOURCE_PPG;
    if (source)
        *source = judge;
    return tracks[judge].af.kind;
}

static enum withheld patient_state(const struct rhythm *rhythm)
{
    if (rhythm->encounter.paced)
        return WITHHELD_PACED;
    return rhythm_now(rhythm, NULL) == RHYTHM_AF ? WITHHELD_AF : WITHHELD_NOT;
}

struct turbulence_report rhythm_turbulence(const struct rhythm *rhythm, enum source source)
{
    const struct track *track = &rhythm->encounter.tracks[source];
    struct turbulence_sums recent = turbulence_window_sums(&track->window);
    return (struct turbulence_report){
        .encounter = turbulence_of(&track->sums, source, patient_state(rhythm)),
        .window = turbulence_of(&recent, source, patient_state(rhythm)),
    };
}

static void tell_turbulence(struct rhythm *rhythm, enum source source, double t_s)
{
    struct track *track = &rhythm->encounter.tracks[source];
    turbulence_window_expire(&track->window, t_s);
    track->told_state = patient_state(rhythm);
    struct turbulence_report report = rhythm_turbulence(rhythm, source);
    emit(rhythm, (struct finding){FINDING_TURBULENCE, t_s, source, .turbulence = &report});
}

static bool has_spoken(const struct track *track)
{
    return track->started || track->sums.onset.n;
}

static void tell_withholding(struct rhythm *rhythm, double t_s)
{
    for (int source = 0; source < SOURCE_COUNT; source++) {
        const struct track *track = &rhythm->encounter.tracks[source];
        if (has_spoken(track) && track->told_state != patient_state(rhythm))
            tell_turbulence(rhythm, source, fmax(t_s, track->now_s));
    }
}

static void tell_rhythm_change(struct rhythm *rhythm, enum source source)
{
    const struct track *track = &rhythm->encounter.tracks[source];
    if (track->af.kind == rhythm->encounter.burden.latest[source].to)
        return;
    burden_change(&rhythm->encounter.burden, source, track->af.kind, track->now_s);
    emit(rhythm, (struct finding){FINDING_RHYTHM, track->now_s, source, .rhythm = track->af.kind});
    tell_withholding(rhythm, track->now_s);
}

void rhythm_indices(const struct rhythm *rhythm, enum source source, bool last, struct indices *indices)
{
    const struct track *track = &rhythm->encounter.tracks[source];
    indices->variability = variability_of(&track->history, track->now_s);
    recurrence_of(&track->history, track->now_s, &indices->recurrence);
    if (source != SOURCE_PPG)
        return;
    bool in_af = track->af.kind == RHYTHM_AF;
    force_interval_of(&track->history, &rhythm->encounter.upstrokes, track->now_s, in_af, &indices->force);
    indices->ttw = contour_ttw(&rhythm->encounter.contour, &rhythm->pleth,
                               last ? FEWEST_LAST_CONTOUR_PULSES : FEWEST_CONTOUR_PULSES);
    double inputs[AGE_INDEX_COUNT];
    indices_age_inputs(indices, inputs);
    /* The recurrence indices depend on the window's length, so an age waits until that is full. */
    bool filling =
        !last && history_count_since(&track->history, track->now_s - RECURRENCE_WINDOW_S) == track->history.count;
    indices->age_years = filling || patient_state(rhythm) ? NAN : age_estimate(&rhythm->age_model, inputs);
}

static void tell_indices(struct rhythm *rhythm, enum source source, bool last)
{
    struct track *track = &rhythm->encounter.tracks[source];
    struct indices indices;
    rhythm_indices(rhythm, source, last, &indices);
    bool any = indices.variability.n > 0;
    if (any || track->indices_shown || last)
        emit(rhythm, (struct finding){FINDING_INDICES, track->now_s, source, .indices = &indices});
    track->indices_shown = any;
}

static void pass_minutes(struct rhythm *rhythm, enum source source)
{
    struct track *track = &rhythm->encounter.tracks[source];
    double skipped = floor((track->now_s - track->next_minute_s) / MINUTE_S);
    track->next_minute_s += (skipped + 1) * MINUTE_S;
    for (int i = 0; source == SOURCE_PPG && i < fmin(skipped, CONTOUR_MINUTES); i++)
        contour_next_minute(&rhythm->encounter.contour);
    tell_indices(rhythm, source, false);
    if (source == SOURCE_PPG)
        contour_next_minute(&rhythm->encounter.contour);
    if (turbulence_window_expire(&track->window, track->now_s))
        tell_turbulence(rhythm, source, track->now_s);
}

static void move_on(struct rhythm *rhythm, enum source source, double clock_s)
{
    struct track *track = &rhythm->encounter.tracks[source];
    if (clock_s > track->now_s)
        track->now_s = clock_s;
    if (!has_spoken(track))
        return;
    if (af_advance(&track->af, track->now_s))
        tell_rhythm_change(rhythm, source);
    if (track->now_s >= track->next_minute_s)
        pass_minutes(rhythm, source);
}

static bool keep_tachogram(struct encounter *encounter, const struct tachogram *tachogram)
{
    turbulence_add(&encounter->tracks[tachogram->source].sums, tachogram);
    turbulence_window_add(&encounter->tracks[tachogram->source].window, tachogram);
    return agreement_add(&encounter->agreement, tachogram);
}

static void tell_agreement(const struct rhythm *rhythm, double t_s)
{
    emit(rhythm,
         (struct finding){FINDING_AGREEMENT, t_s, SOURCE_PPG, .agreement = &rhythm->encounter.agreement.report});
}

static void look_for_tachogram(struct rhythm *rhythm, enum source source)
{
    const struct track *track = &rhythm->encounter.tracks[source];
    struct tachogram tachogram;
    if (!tachogram_find(&track->history, source, &tachogram))
        return;
    tachogram.withheld = patient_state(rhythm);
    bool paired = keep_tachogram(&rhythm->encounter, &tachogram);
    emit(rhythm, (struct finding){FINDING_TACHOGRAM, tachogram.t_s, source, .tachogram = &tachogram});
    tell_turbulence(rhythm, source, track->now_s);
    if (paired)
        tell_agreement(rhythm, track->now_s);
}

float rhythm_beat(struct rhythm *rhythm, const struct beat *beat, double clock_s)
{
    struct encounter *encounter = &rhythm->encounter;
    struct track *track = &encounter->tracks[beat->source];
    if (!track->started)
        track->next_minute_s = clock_s + MINUTE_S;
    move_on(rhythm, beat->source, clock_s);
    if (!track->started) {
        track->started = true;
        tell_turbulence(rhythm, beat->source, track->now_s);
    }
    if (beat->source == SOURCE_PPG)
        contour_pulse(&encounter->contour, &rhythm->pleth, beat);
    if (!history_add(&track->history, beat, clock_s))
        return NAN;
    if (beat->source == SOURCE_PPG)
        encounter->upstrokes.at[track->history.newest] = pleth_upstroke(&rhythm->pleth, beat);

    af_beat(&track->af, &track->history, af_fitted_weights());
    tell_rhythm_change(rhythm, beat->source);
    look_for_tachogram(rhythm, beat->source);
    if (beat->source != SOURCE_PPG)
        return NAN;
    return transit_measure(&encounter->transit, &encounter->tracks[SOURCE_ECG].history, &track->history);
}

void rhythm_attach(struct rhythm *rhythm, const struct signal_format *format)
{
    history_break(&rhythm->encounter.tracks[format->source].history);
    rhythm->encounter.transit = (struct transit){0};
    if (format->source == SOURCE_PPG) {
        pleth_attach(&rhythm->pleth, format->rate_hz);
        rhythm->encounter.contour = (struct contour){0};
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
        if (now_s - rhythm->encounter.tracks[source].now_s > SILENT_AFTER_S)
            move_on(rhythm, source, now_s);
}

void rhythm_finish(struct rhythm *rhythm, double now_s)
{
    rhythm->now_s = now_s;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct track *track = &rhythm->encounter.tracks[source];
        if (!has_spoken(track))
            continue;
        track->now_s = fmax(track->now_s, now_s);
        tell_turbulence(rhythm, source, track->now_s);
        tell_indices(rhythm, source, true);
    }
}

void rhythm_forget(struct rhythm *rhythm, double now_s)
{
    rhythm->now_s = now_s;
    memset(&rhythm->encounter, 0, sizeof rhythm->encounter);
}

void rhythm_set_paced(struct rhythm *rhythm, bool paced, double now_s)
{
    rhythm->encounter.paced = paced;
    tell_withholding(rhythm, now_s);
}

void rhythm_set_age_model(struct rhythm *rhythm, const struct age_model *model)
{
    rhythm->age_model = model ? *model : (struct age_model){0};
}

float rhythm_transit_ms(const struct rhythm *rhythm, double now_s)
{
    return transit_recent_ms(&rhythm->encounter.transit, now_s);
}

struct af_burden rhythm_burden(const struct rhythm *rhythm)
{
    return burden_until(&rhythm->encounter.burden, rhythm->now_s);
}

void rhythm_resume(struct rhythm *rhythm, const json_t *event, double clock_offset_s)
{
    const json_t *known_s = json_object_get(event, "rhythm_known_s");
    struct tachogram tachogram;
    if (tachogram_read(event, &tachogram)) {
        tachogram.t_s -= clock_offset_s;
        keep_tachogram(&rhythm->encounter, &tachogram);
    } else if (json_is_number(known_s)) {
        rhythm->encounter.burden.settled = (struct af_burden){
            .af_s = json_number_value(json_object_get(event, "af_s")),
            .known_s = json_number_value(known_s),
        };
    }
}

void rhythm_resumed(struct rhythm *rhythm, double now_s)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (has_spoken(&rhythm->encounter.tracks[source]))
            tell_turbulence(rhythm, source, now_s);
    if (rhythm->encounter.agreement.report.onset_difference.n)
        tell_agreement(rhythm, now_s);
}
