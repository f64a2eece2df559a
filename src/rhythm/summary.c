/* The rhythm stage's lines in the readable summary of `hrtd analyze`. */
#include "rhythm/rhythm_private.h"

static const char *const SOURCE_TITLES[SOURCE_COUNT] = {"ECG", "PPG"};

static void print_turbulence(const struct turbulence *turbulence, enum source source, FILE *out)
{
    fprintf(out, "%s turbulence: ", SOURCE_TITLES[source]);
    if (turbulence->withheld)
        fprintf(out, "withheld, %s\n", turbulence->withheld == WITHHELD_AF ? "atrial fibrillation" : "paced");
    else if (turbulence->status == TURBULENCE_COLLECTING)
        fprintf(out, "collecting %d of %d VPBs\n", turbulence->n, TURBULENCE_PROVISIONAL_VPBS);
    else
        fprintf(out, "%s, %s from %d VPBs\n", verdict_name(turbulence->verdict),
                turbulence_status_name(turbulence->status), turbulence->n);
    if (!turbulence->n || turbulence->withheld)
        return;
    fprintf(out, "  TO %.2f%%, TS %.2f ms/beat (corrected %.2f), timing %.0f, T-sigma %.2f\n", turbulence->to_percent,
            turbulence->ts_ms_per_beat, turbulence->corrected_ts, turbulence->tt_beats, turbulence->t_sigma);
    if (turbulence->n > 1)
        fprintf(out, "  95%% limits: TO %.2f to %.2f, TS %.2f to %.2f\n", turbulence->to_limits[0],
                turbulence->to_limits[1], turbulence->ts_limits[0], turbulence->ts_limits[1]);
}

static void print_indices(const struct indices *indices, enum source source, FILE *out)
{
    const char *title = SOURCE_TITLES[source];
    const struct variability *variability = &indices->variability;
    const struct recurrence *recurrence = &indices->recurrence;
    if (!isnan(variability->rmssd_ms))
        fprintf(out, "%s variability, last 5 min: SDNN %.1f ms, RMSSD %.1f ms, pNN50 %.1f%%, from %d intervals\n",
                title, variability->sdnn_ms, variability->rmssd_ms, variability->pnn50_percent, variability->n);
    if (!isnan(recurrence->det_percent))
        fprintf(out, "%s recurrence, last 2 min: REC %.1f%%, DET %.1f%%, Lmax %.0f, entropy %.2f\n", title,
                recurrence->rec_percent, recurrence->det_percent, recurrence->lmax, recurrence->entropy);
    if (source != SOURCE_PPG)
        return;
    if (!isnan(indices->force.r_pre + indices->force.r_pre_pre))
        fprintf(out, "Force-interval, last 5 min: r %.2f with the preceding interval, %.2f with the one before\n",
                indices->force.r_pre, indices->force.r_pre_pre);
    if (!isnan(indices->ttw.ms))
        fprintf(out, "Pulse contour: TTW %.0f ms from %d pulses\n", indices->ttw.ms, indices->ttw.pulses);
    if (!isnan(indices->age_years))
        fprintf(out, "Cardiovascular age: %.0f years\n", indices->age_years);
}

static void print_pairing(const struct patient_rhythm *patient, FILE *out)
{
    const struct agreement_report *agreement = &patient->treatment.agreement.report;
    if (patient->transit.locked)
        fprintf(out, "Pulse transit time: %.0f ms, device delays included\n", patient->transit.lag_s * 1000);
    if (agreement->onset_difference.n)
        fprintf(out, "PPG minus ECG, mean of %d VPBs: TO %+.2f points, TS %+.2f ms/beat\n",
                agreement->onset_difference.n, agreement->onset_difference.mean, agreement->slope_difference.mean);
}

void rhythm_print_summary(const struct rhythm *rhythm, FILE *out)
{
    struct af_burden burden = rhythm_burden(rhythm);
    if (burden.known_s > 0)
        fprintf(out, "Atrial fibrillation: %.1f%% of the %.1f min in which the rhythm was known\n",
                100 * burden.af_s / burden.known_s, burden.known_s / 60);
    else
        fprintf(out, "Atrial fibrillation: too few readable beats to tell\n");
    for (int source = 0; source < SOURCE_COUNT; source++) {
        if (!rhythm->patient.sources[source].started)
            continue;
        struct turbulence_report report = rhythm_turbulence(rhythm, source);
        struct indices indices;
        rhythm_indices(rhythm, source, true, &indices);
        print_turbulence(&report.encounter, source, out);
        print_indices(&indices, source, out);
    }
    print_pairing(&rhythm->patient, out);
}
