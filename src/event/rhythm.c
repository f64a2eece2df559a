#include "event/codecs.h"

/* Bland and Altman's limits hold 95% of the differences. */
static const double LIMIT_SDS = 1.96;

static const char *const RHYTHMS[] = {[RHYTHM_UNKNOWN] = "unknown", [RHYTHM_SINUS] = "sinus", [RHYTHM_AF] = "af"};

void write_rhythm(const struct event *event, struct json_writer *w)
{
    jw_string(w, "rhythm", RHYTHMS[*event->rhythm]);
}

bool read_rhythm(const json_t *object, struct parsed_event *parsed)
{
    parsed->payload.rhythm = NAMED_MEMBER(object, "rhythm", RHYTHMS, RHYTHM_UNKNOWN);
    return true;
}

static enum withheld withheld_of(const json_t *object)
{
    for (enum withheld why = WITHHELD_AF; why <= WITHHELD_PACED; why++)
        if (member_is(object, "withheld", withheld_name(why)))
            return why;
    return WITHHELD_NOT;
}

void write_tachogram(const struct event *event, struct json_writer *w)
{
    jw_floats(w, "intervals_ms", event->tachogram->intervals_ms, TACHOGRAM_LENGTH, 3);
    jw_number(w, "span_ms", event->tachogram->span_ms, 3);
    if (event->tachogram->source == SOURCE_PPG && !event->tachogram->uncorrected)
        jw_floats(w, "bias_ms", event->tachogram->bias_ms, TACHOGRAM_AFTER, 3);
    jw_string(w, "withheld", withheld_name(event->tachogram->withheld));
}

bool tachogram_read(const json_t *object, struct tachogram *tachogram)
{
    *tachogram = (struct tachogram){
        .source = member_is(object, "source", source_name(SOURCE_PPG)) ? SOURCE_PPG : SOURCE_ECG,
        .t_s = number_member(object, "t"),
        .span_ms = number_member(object, "span_ms"),
        .withheld = withheld_of(object),
    };
    read_floats(json_object_get(object, "intervals_ms"), tachogram->intervals_ms, TACHOGRAM_LENGTH);
    if (json_object_get(object, "bias_ms"))
        read_floats(json_object_get(object, "bias_ms"), tachogram->bias_ms, TACHOGRAM_AFTER);
    else
        tachogram->uncorrected = tachogram->source == SOURCE_PPG;
    return member_is(object, "source", source_name(tachogram->source)) &&
           json_array_size(json_object_get(object, "intervals_ms")) == TACHOGRAM_LENGTH &&
           tachogram_is_well_formed(tachogram);
}

bool read_tachogram(const json_t *object, struct parsed_event *parsed)
{
    return tachogram_read(object, &parsed->payload.tachogram);
}

static void write_or_null(struct json_writer *w, const char *key, bool known, const float *values, size_t count)
{
    if (known)
        jw_floats(w, key, values, count, 2);
    else
        jw_null(w, key);
}

void turbulence_write(const struct turbulence *turbulence, struct json_writer *w)
{
    jw_integer(w, "n", turbulence->n);
    jw_integer(w, "pulseless", turbulence->pulseless);
    jw_integer(w, "needed", TURBULENCE_PROVISIONAL_VPBS);
    jw_bool(w, "enough", turbulence->n >= TURBULENCE_PROVISIONAL_VPBS);
    jw_number(w, "to", turbulence->to_percent, 4);
    jw_number(w, "ts", turbulence->ts_ms_per_beat, 4);
    jw_number(w, "tt", turbulence->tt_beats, 0);
    jw_number(w, "nts", turbulence->corrected_ts, 3);
    jw_number(w, "t_sigma", turbulence->t_sigma, 3);
    write_or_null(w, "to_ci", turbulence->n > 1, turbulence->to_limits, 2);
    write_or_null(w, "ts_ci", turbulence->n > 1, turbulence->ts_limits, 2);
    jw_string(w, "status", turbulence_status_name(turbulence->status));
    jw_string(w, "withheld", withheld_name(turbulence->withheld));
    jw_number(w, "category", turbulence_category(turbulence), 0);
    jw_string(w, "verdict", verdict_name(turbulence->verdict));
    jw_object(w, "cutoffs");
    jw_number(w, "to", turbulence->cutoffs.to_percent, 2);
    jw_number(w, "ts", turbulence->cutoffs.ts_ms_per_beat, 2);
    jw_number(w, "t_sigma", turbulence->cutoffs.t_sigma, 2);
    jw_end_object(w);
    write_or_null(w, "mean_ms", turbulence->n > 0, turbulence->mean_ms, TACHOGRAM_LENGTH);
}

static struct turbulence turbulence_from(const json_t *object)
{
    const json_t *cutoffs = json_object_get(object, "cutoffs");
    struct turbulence turbulence = {
        .n = (int)integer_member(object, "n"),
        .pulseless = (int)integer_member(object, "pulseless"),
        .to_percent = number_member(object, "to"),
        .ts_ms_per_beat = number_member(object, "ts"),
        .tt_beats = number_member(object, "tt"),
        .corrected_ts = number_member(object, "nts"),
        .t_sigma = number_member(object, "t_sigma"),
        .cutoffs = {number_member(cutoffs, "to"), number_member(cutoffs, "ts"), number_member(cutoffs, "t_sigma")},
        .withheld = withheld_of(object),
    };
    read_floats(json_object_get(object, "to_ci"), turbulence.to_limits, 2);
    read_floats(json_object_get(object, "ts_ci"), turbulence.ts_limits, 2);
    read_floats(json_object_get(object, "mean_ms"), turbulence.mean_ms, TACHOGRAM_LENGTH);
    for (enum turbulence_status status = 0; status <= TURBULENCE_WITHHELD; status++)
        if (member_is(object, "status", turbulence_status_name(status)))
            turbulence.status = status;
    for (enum verdict verdict = VERDICT_UNCERTAIN; verdict <= VERDICT_BLUNTED; verdict++)
        if (member_is(object, "verdict", verdict_name(verdict)))
            turbulence.verdict = verdict;
    return turbulence;
}

void write_turbulence(const struct event *event, struct json_writer *w)
{
    turbulence_write(&event->turbulence->encounter, w);
    jw_object(w, "window");
    jw_integer(w, "length_s", TURBULENCE_WINDOW_S);
    turbulence_write(&event->turbulence->window, w);
    jw_end_object(w);
}

bool read_turbulence(const json_t *object, struct parsed_event *parsed)
{
    parsed->payload.turbulence =
        (struct turbulence_report){turbulence_from(object), turbulence_from(json_object_get(object, "window"))};
    return true;
}

static void write_paired_index(struct json_writer *w, const char *key, double ecg, double ppg,
                               const struct moments *difference)
{
    double reach = LIMIT_SDS * moments_sd(difference);
    jw_object(w, key);
    jw_number(w, "ecg", ecg, 3);
    jw_number(w, "ppg", ppg, 3);
    jw_number(w, "bias", difference->mean, 3);
    if (isnan(reach))
        jw_null(w, "limits");
    else
        jw_floats(w, "limits", (float[]){difference->mean - reach, difference->mean + reach}, 2, 3);
    jw_end_object(w);
}

void write_agreement(const struct event *event, struct json_writer *w)
{
    const struct agreement_report *report = event->agreement;
    struct turbulence ecg = turbulence_of(&report->paired[SOURCE_ECG], WITHHELD_NOT);
    struct turbulence ppg = turbulence_of(&report->paired[SOURCE_PPG], WITHHELD_NOT);
    jw_integer(w, "n", ecg.n);
    write_paired_index(w, "to", ecg.to_percent, ppg.to_percent, &report->onset_difference);
    write_paired_index(w, "ts", ecg.ts_ms_per_beat, ppg.ts_ms_per_beat, &report->slope_difference);
    jw_array(w, "transit_ms");
    for (int i = 0; i < TACHOGRAM_LENGTH; i++)
        jw_number(w, NULL, moments_mean(&report->transit_ms[i]), 1);
    jw_end_array(w);
}

static void write_force_plot(const struct force_interval *force, struct json_writer *w)
{
    jw_array(w, "force");
    for (int i = 0; i < force->plotted; i++) {
        jw_array(w, NULL);
        jw_number(w, NULL, force->plot[i][0], 0);
        jw_number(w, NULL, force->plot[i][1], 0);
        jw_number(w, NULL, force->plot[i][2], 3);
        jw_end_array(w);
    }
    jw_end_array(w);
}

void write_indices(const struct event *event, struct json_writer *w)
{
    const struct indices *indices = event->indices;
    const struct recurrence *recurrence = &indices->recurrence;
    jw_integer(w, "n", indices->variability.n);
    jw_number(w, "sdnn_ms", indices->variability.sdnn_ms, 2);
    jw_number(w, "rmssd_ms", indices->variability.rmssd_ms, 2);
    jw_number(w, "pnn50", indices->variability.pnn50_percent, 2);
    jw_number(w, "rec", recurrence->rec_percent, 2);
    jw_number(w, "det", recurrence->det_percent, 2);
    jw_number(w, "lmax", recurrence->lmax, 0);
    jw_number(w, "entropy", recurrence->entropy, 3);
    if (event->source == SOURCE_PPG) {
        jw_number(w, "ttw_ms", indices->ttw.ms, 1);
        jw_integer(w, "ttw_n", indices->ttw.pulses);
        jw_string(w, "ttw_end", ttw_end_name(indices->ttw.end));
        jw_number(w, "age_years", indices->age_years, 0);
        jw_number(w, "r_pre", indices->force.r_pre, 3);
        jw_number(w, "r_pre_pre", indices->force.r_pre_pre, 3);
        jw_integer(w, "force_n", indices->force.n);
        jw_string(w, "force_excluded", indices->force.excluded);
    }
    jw_object(w, "plot");
    jw_floats(w, "nn_ms", recurrence->intervals_ms, (size_t)recurrence->count, 1);
    jw_number(w, "radius_ms", recurrence->radius_ms, 2);
    if (event->source == SOURCE_PPG)
        write_force_plot(&indices->force, w);
    jw_end_object(w);
}

struct event event_of_finding(const struct finding *finding)
{
    struct event event = {.t_s = finding->t_s, .source = finding->source};
    switch (finding->type) {
    case FINDING_RHYTHM:
        event.type = EVENT_RHYTHM;
        event.rhythm = &finding->rhythm;
        break;
    case FINDING_TACHOGRAM:
        event.type = EVENT_TACHOGRAM;
        event.tachogram = finding->tachogram;
        break;
    case FINDING_TURBULENCE:
        event.type = EVENT_TURBULENCE;
        event.turbulence = finding->turbulence;
        break;
    case FINDING_AGREEMENT:
        event.type = EVENT_AGREEMENT;
        event.agreement = finding->agreement;
        break;
    case FINDING_INDICES:
        event.type = EVENT_INDICES;
        event.indices = finding->indices;
        break;
    }
    return event;
}
