#include "sim/patient.h"

#include "sim/random.h"

enum { STREAM_NOISE = 20, STREAM_CURVES };
/* Far apart, so that the curves made from one stream are unrelated. */
#define CURVE(patient, number) ((patient)->curves + ((uint64_t)(number) << 40))

static const double ECG_TAIL_S = 0.7;
static const double ECG_NOISE_MV = 0.007, ECG_BREATH_MV = 0.03, PLETH_NOISE = 0.002, PLETH_BREATH = 0.04;
static const double FIBRILLATION_GAIN[SIGNAL_MAX_CHANNELS] = {1, -0.7, 0.8};
/* An oximeter takes out the mean and leaves room above the wave for the large pulse after a pause. */
static const double HIGH_PASS_S = 2, USUAL_MEAN_PLETH = 0.38, PLETH_MIDDLE = 0.38, PLETH_SCALE = 0.52;
static const double SPO2_LAG_S = 5, PERFUSION_LAG_S = 10;
/* It counts no smaller pulse, searches after this long without one, and then needs some to show numbers again. */
static const double MIN_COUNTED_STROKE = 0.25, SEARCH_AFTER_S = 6;
enum { PULSES_TO_LOCK = 3 };

void patient_init(struct simulated_patient *patient, const struct scenario *scenario)
{
    *patient = (struct simulated_patient){
        .scenario = scenario,
        .sizes = wave_sizes_of(scenario),
        .random = random_stream((uint64_t)scenario->seed, STREAM_NOISE),
        .curves = random_stream((uint64_t)scenario->seed, STREAM_CURVES),
        .mean_pleth = USUAL_MEAN_PLETH,
        .spo2_percent = scenario->spo2_percent,
        .perfusion = 1,
        .pulses = PATIENT_PULSES,
    };
    heart_init(&patient->heart, scenario);
    /* The oximeter was on before the scenario began. */
    for (int i = 0; i < PATIENT_PULSES; i++)
        patient->pulse_s[i] = patient->heart.next.t_s + (i - PATIENT_PULSES) * patient->heart.cycle_s;
}

static const struct heart_beat *beat_at(const struct simulated_patient *patient, uint64_t index)
{
    return &patient->beats[index % PATIENT_BEATS];
}

static void advance(struct simulated_patient *patient, double t_s)
{
    struct heart_beat beat;
    episodes_follow(&patient->active, patient->scenario, t_s);
    while (heart_beat_by(&patient->heart, t_s + SHAPE_LEAD_S, &beat))
        patient->beats[patient->newest++ % PATIENT_BEATS] = beat;
    while (patient->oldest < patient->newest && (patient->newest - patient->oldest > PATIENT_BEATS ||
                                                 beat_at(patient, patient->oldest)->t_s < t_s - SHAPE_TAIL_S))
        patient->oldest++;
}

/* 0 outside the episode, rising to 1 within it, so that it starts and ends without a step. */
static double fade(const struct simulated_patient *patient, enum episode_kind kind, enum source source, double t_s)
{
    static const double FADE_S = 0.2;
    if (!episodes_include(&patient->active, kind, source))
        return 0;
    const struct episode *episode = patient->active.episode[kind];
    return fmin(1, fmin(t_s - episode->start_s, episode->end_s - t_s) / FADE_S);
}

static double artefact_size(const struct simulated_patient *patient, enum source source, double t_s)
{
    double size = fade(patient, EPISODE_ARTEFACT, source, t_s);
    return size ? size * patient->active.episode[EPISODE_ARTEFACT]->value : 0;
}

/* A wave whose pace and height wander. */
static double fibrillation(const struct simulated_patient *patient, double hz, double t_s)
{
    double phase = 2 * M_PI * hz * t_s + 2.5 * random_curve(CURVE(patient, 1), 1.3 * t_s);
    double height = 1 + 0.45 * random_curve(CURVE(patient, 2), 1.7 * t_s);
    return height * (sin(phase) + 0.15 * sin(2 * phase)) + 0.25 * random_curve(CURVE(patient, 3), 2 * hz * t_s);
}

/* The time from the nearest wave of an episode that repeats at its own rate, negative before it. */
static double from_nearest_wave_s(const struct episode *episode, double t_s)
{
    double period_s = 60 / episode->value;
    return fmod(t_s - episode->start_s, period_s) - period_s / 2;
}

/* What is left on the ECG while the ventricles stand still. */
static void add_standstill(const struct simulated_patient *patient, double t_s, double *leads_mv)
{
    const struct episode *p_waves = patient->active.episode[EPISODE_P_WAVES];
    const struct episode *spikes = patient->active.episode[EPISODE_NO_CAPTURE];
    if (p_waves)
        shape_add_lone_p_wave(from_nearest_wave_s(p_waves, t_s), leads_mv);
    if (spikes)
        shape_add_pacing_spike(from_nearest_wave_s(spikes, t_s), leads_mv);
}

void patient_ecg(struct simulated_patient *patient, double t_s, struct vitals *vitals)
{
    advance(patient, t_s);
    double beats_mv[SIGNAL_MAX_CHANNELS] = {0};
    for (uint64_t i = patient->oldest; i < patient->newest; i++)
        if (t_s - beat_at(patient, i)->t_s < ECG_TAIL_S)
            shape_add_ecg(&patient->sizes, beat_at(patient, i), t_s, beats_mv);
    add_standstill(patient, t_s, beats_mv);
    double vf = fade(patient, EPISODE_VF, SOURCE_ECG, t_s), af = fade(patient, EPISODE_AF, SOURCE_ECG, t_s);
    double waves_mv = vf ? 0.5 * vf * fibrillation(patient, 5, t_s) : 0;
    waves_mv += af ? 0.035 * af * fibrillation(patient, 6.5, t_s) : 0;
    double artefact = artefact_size(patient, SOURCE_ECG, t_s), noise = patient->scenario->noise;
    double breath = heart_breath(patient->scenario, t_s);
    for (int lead = 0; lead < SIGNAL_MAX_CHANNELS; lead++) {
        double mv = beats_mv[lead] * (1 + 0.04 * breath) + waves_mv * FIBRILLATION_GAIN[lead];
        mv +=
            noise * ECG_BREATH_MV * breath + (noise * ECG_NOISE_MV + 0.1 * artefact) * random_normal(&patient->random);
        if (artefact) /* electrodes that move, beside the muscle noise above */
            mv += artefact * (1.1 * random_curve(CURVE(patient, 4 + lead), 2.3 * t_s) +
                              0.5 * random_curve(CURVE(patient, 7 + lead), 13 * t_s));
        vitals->ecg_mv[lead] = mv;
    }
    vitals->leads_off = episodes_include(&patient->active, EPISODE_SENSOR_OFF, SOURCE_ECG);
}

static double last_pulse_s(const struct simulated_patient *patient, uint64_t back)
{
    return patient->pulse_s[(patient->pulses - 1 - back) % PATIENT_PULSES];
}

static void count_pulses(struct simulated_patient *patient, double t_s, bool off)
{
    if (patient->counted < patient->oldest)
        patient->counted = patient->oldest;
    for (; patient->counted < patient->newest; patient->counted++) {
        const struct heart_beat *beat = beat_at(patient, patient->counted);
        if (beat->t_s + beat->transit_s > t_s)
            break;
        if (beat->stroke >= MIN_COUNTED_STROKE)
            patient->pulse_s[patient->pulses++ % PATIENT_PULSES] = beat->t_s;
    }
    if (off || (patient->pulses && t_s - last_pulse_s(patient, 0) > SEARCH_AFTER_S))
        patient->pulses = 0;
}

static struct device_status read_oximeter(struct simulated_patient *patient, double t_s, double step_s)
{
    const struct episode *desaturation = patient->active.episode[EPISODE_DESATURATION];
    double spo2 = desaturation ? desaturation->value : patient->scenario->spo2_percent;
    patient->spo2_percent += (spo2 - patient->spo2_percent) * step_s / (SPO2_LAG_S + step_s);
    bool off = episodes_include(&patient->active, EPISODE_SENSOR_OFF, SOURCE_PPG);
    count_pulses(patient, t_s, off);
    if (patient->pulses < PULSES_TO_LOCK)
        return status_without_numbers(off ? SENSOR_OFF : SENSOR_SEARCHING);
    uint64_t intervals = (patient->pulses < PATIENT_PULSES ? patient->pulses : PATIENT_PULSES) - 1;
    double sway = random_curve(CURVE(patient, 10), floor(t_s) / 25);
    double perfusion = patient->scenario->perfusion_percent * patient->perfusion * (1 + 0.04 * sway);
    return (struct device_status){
        .artefact = episodes_include(&patient->active, EPISODE_ARTEFACT, SOURCE_PPG),
        .spo2_percent = fmin(100, patient->spo2_percent + 0.7 * sway),
        .pulse_rate_bpm = 60.0 * intervals / (last_pulse_s(patient, 0) - last_pulse_s(patient, intervals)),
        .perfusion_percent = round(perfusion * 10) / 10,
    };
}

void patient_ppg(struct simulated_patient *patient, double t_s, struct vitals *vitals)
{
    advance(patient, t_s);
    double step_s = t_s - patient->sampled_s;
    patient->sampled_s = t_s;
    const struct episode *low = patient->active.episode[EPISODE_LOW_PERFUSION];
    patient->perfusion += ((low ? low->value : 1) - patient->perfusion) * step_s / (PERFUSION_LAG_S + step_s);

    double pleth = 0;
    for (uint64_t i = patient->oldest; i < patient->newest; i++)
        pleth += patient->perfusion * shape_pulse(&patient->sizes, beat_at(patient, i), t_s);
    patient->mean_pleth += (pleth - patient->mean_pleth) * step_s / (HIGH_PASS_S + step_s);
    /* Breathing shows only while blood flows. */
    double breath = patient->mean_pleth / USUAL_MEAN_PLETH * heart_breath(patient->scenario, t_s);
    pleth += patient->scenario->noise * (PLETH_BREATH * breath + PLETH_NOISE * random_normal(&patient->random));
    double artefact = artefact_size(patient, SOURCE_PPG, t_s);
    if (artefact)
        pleth += artefact * (1.3 * random_curve(CURVE(patient, 11), 1.9 * t_s) +
                             0.6 * random_curve(CURVE(patient, 12), 6.7 * t_s));
    vitals->oximeter = read_oximeter(patient, t_s, step_s);
    bool off = vitals->oximeter.sensor == SENSOR_OFF;
    vitals->pleth = off ? 0.5 : PLETH_MIDDLE + PLETH_SCALE * (pleth - patient->mean_pleth);
}
