#include "rhythm/indices.h"

void indices_age_inputs(const struct indices *indices, double inputs[AGE_INDEX_COUNT])
{
    inputs[AGE_TTW] = indices->ttw.ms;
    inputs[AGE_REC] = indices->recurrence.rec_percent;
    inputs[AGE_DET] = indices->recurrence.det_percent;
    inputs[AGE_LMAX] = indices->recurrence.lmax;
    inputs[AGE_ENTROPY] = indices->recurrence.entropy;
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

void indices_write(const struct indices *indices, enum source source, struct json_writer *w)
{
    const struct recurrence *recurrence = &indices->recurrence;
    jw_integer(w, "n", indices->variability.n);
    jw_number(w, "sdnn_ms", indices->variability.sdnn_ms, 2);
    jw_number(w, "rmssd_ms", indices->variability.rmssd_ms, 2);
    jw_number(w, "pnn50", indices->variability.pnn50_percent, 2);
    jw_number(w, "rec", recurrence->rec_percent, 2);
    jw_number(w, "det", recurrence->det_percent, 2);
    jw_number(w, "lmax", recurrence->lmax, 0);
    jw_number(w, "entropy", recurrence->entropy, 3);
    if (source == SOURCE_PPG) {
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
    if (source == SOURCE_PPG)
        write_force_plot(&indices->force, w);
    jw_end_object(w);
}
