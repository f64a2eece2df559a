/* Exports of a stored encounter, read back by our own readers and, for EDF+, by EDFlib. */
#include "db/database.h"
#include "db/wave.h"
#include "export/export.h"
#include "export/spreadsheet.h"
#include "record/record.h"
#include "support/scratch.h"
#include "support/unit.h"

#include <edflib.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { SECONDS = 130, ECG_HZ = 250, PPG_HZ = 75, GAP_FROM_S = 40, GAP_TO_S = 50 };
static const double START_S = 1800000000; /* 2027-01-15 08:00:00 UTC */

static const struct signal_format ECG = {
    SOURCE_ECG, ECG_HZ, 2, true, {{"II", 512, 0.004F, 0, 1023}, {"V1", 512, -0.004F, 0, 1023}}};
static const struct signal_format WIDE_ECG = {SOURCE_ECG, ECG_HZ, 1, true, {{"II", 0, 2e-5F, -8388608, 8388607}}};
static const struct signal_format PPG = {SOURCE_PPG, PPG_HZ, 1, false, {{"pleth", 0, 1, 0, 0}}};

struct fixture {
    struct export_request request;
    float counts[SOURCE_COUNT][(SECONDS + 10) * ECG_HZ * 2]; /* as read back */
    size_t length[SOURCE_COUNT];
    struct signal_format format[SOURCE_COUNT];
};

static float wave_at(double t_s, int channel, double size)
{
    return (float)round(512 + size * sin(2 * M_PI * (3 + channel) * t_s));
}

/* Ten seconds at a time, with a gap. `speed` is the device's clock against the true one. */
static void store_wave(struct fixture *f, const struct signal_format *format, double speed, double size)
{
    static float counts[WAVE_CHUNK_MAX_S * ECG_HZ * 2];
    struct wave_writer *writer = wave_writer_new(f->request.db);
    size_t frames = (size_t)(WAVE_CHUNK_MAX_S * format->rate_hz);
    for (int second = 0; second < SECONDS; second += WAVE_CHUNK_MAX_S) {
        struct wave_chunk chunk = {format, START_S + second / speed, 1 / (format->rate_hz * speed), frames, counts};
        for (size_t i = 0; i < frames; i++)
            for (int c = 0; c < format->channels; c++)
                counts[i * format->channels + c] = wave_at(second / speed + (double)i * chunk.period_s, c, size);
        if (second != GAP_FROM_S)
            assert_int_equal(wave_write(writer, 1, &chunk), SQLITE_OK);
    }
    wave_writer_free(writer);
}

static int set_up(void **state)
{
    struct fixture *f = *state = calloc(1, sizeof *f);
    struct error error;
    setenv("TZ", "UTC", 1);
    scratch_enter();
    f->request = (struct export_request){.db = database_open("hrtd.db", DATABASE_CREATE, &error), .encounter = 1};
    return sqlite3_exec(
        f->request.db,
        "PRAGMA synchronous = OFF;"
        "INSERT INTO encounter (id, bed, start, end, patient_id, patient_name, patient_born) "
        " VALUES (1, '3', 1800000000, 1800000130, '00123', 'Simul\u00E9e M\u00FCller', '1950-02-03');"
        "INSERT INTO beat_filed VALUES (1, 1000, 0, 'N', NULL, 0, NULL), (1, 1250, 1, 'N', 'PN', 0, 250),"
        " (1, 61500, 0, 'V', NULL, 0, NULL);"
        "INSERT INTO gap VALUES (1, 'ecg', 40000, 50000, 'device-lost');"
        "INSERT INTO note VALUES (1, 1, 70000, 'symptom', 'nurse', NULL, NULL, 'cramp \u00E9' || char(20, 10) || "
        "'left');"
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)"
        " INSERT INTO beat_filed SELECT 1, 129000 + i, 1, 'V', 'PV', 0, NULL FROM n",
        NULL, NULL, NULL);
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    sqlite3_close(f->request.db);
    scratch_leave();
    free(f);
    return 0;
}

static void keep_block(void *context, const struct signal_block *block)
{
    struct fixture *f = context;
    size_t values = block->frames * f->format[block->source].channels;
    memcpy(f->counts[block->source] + f->length[block->source], block->counts, values * sizeof(float));
    f->length[block->source] += values;
}

static void export_and_read(struct fixture *f, const char *path)
{
    struct error error = {""};
    if (strstr(path, ".hea")) {
        assert_true(export_wfdb(&f->request, "out", &error));
    } else {
        FILE *out = fopen(path, "wb");
        assert_true((strstr(path, ".edf") ? export_edf : export_waves_csv)(&f->request, out, &error));
        assert_int_equal(fclose(out), 0);
    }
    struct record *record = record_open(path, &(struct record_options){.use = {true, true}}, &error);
    assert_string_equal(error.text, "");
    for (int source = 0; source < SOURCE_COUNT; source++) {
        f->length[source] = 0;
        if (record_format(record, source))
            f->format[source] = *record_format(record, source);
    }
    while (record_read(record, &(struct record_sink){.signal = {f, keep_block, NULL}}, &error) == RECORD_MORE)
        continue;
    assert_string_equal(error.text, "");
    assert_null(record_notice(record));
    record_close(record);
}

/* The samples read back are the stored wave, in its unit and at its true times, with the gap left open. */
static void assert_wave(const struct fixture *f, const struct signal_format *stored, double speed, double size,
                        double tolerance_counts)
{
    const struct signal_format *format = &f->format[stored->source];
    assert_int_equal(format->channels, stored->channels);
    assert_int_equal(format->calibrated, stored->calibrated);
    assert_true(f->length[stored->source] >= (size_t)((SECONDS / speed - 0.1) * format->rate_hz) * format->channels);
    for (size_t i = 0; i < f->length[stored->source]; i++) {
        int c = (int)(i % format->channels);
        size_t frame = i / format->channels;
        double t_s = (double)frame / format->rate_hz, device_s = t_s * speed, edge_s = 1 / stored->rate_hz;
        double value =
            (f->counts[stored->source][i] - format->channel[c].zero_count) * format->channel[c].unit_per_count;
        if (device_s > GAP_FROM_S - edge_s / 2 && device_s < GAP_TO_S - edge_s / 2)
            assert_true(isnan(value));
        else if (device_s < GAP_FROM_S - 2 * edge_s ||
                 (device_s > GAP_TO_S + edge_s && device_s < SECONDS - 2 * edge_s))
            assert_near(value / stored->channel[c].unit_per_count + stored->channel[c].zero_count,
                        wave_at(t_s, c, size), tolerance_counts);
    }
}

static void samples_come_back_unchanged(void **state)
{
    struct fixture *f = *state;
    store_wave(f, &ECG, 1, 400);
    store_wave(f, &PPG, 1, 400);
    for (const char *const *path = (const char *const[]){"out.hea", "out.edf", NULL}; *path; path++) {
        export_and_read(f, *path);
        assert_near(f->format[SOURCE_PPG].rate_hz, PPG_HZ, 0);
        assert_near(f->format[SOURCE_ECG].channel[0].max_count, 1023, 0);
        assert_wave(f, &ECG, 1, 400, 0.01);
        assert_wave(f, &PPG, 1, 400, 0.01);
    }
    export_and_read(f, "out.csv");
    assert_wave(f, &ECG, 1, 400, 0.01);
    assert_wave(f, &PPG, 1, 400, 1.01); /* brought up to the ECG's rate */
}

static void a_fast_device_is_put_on_the_true_clock(void **state)
{
    store_wave(*state, &ECG, 1.03, 400);
    export_and_read(*state, "out.hea");
    assert_wave(*state, &ECG, 1.03, 400, 1.01);
}

static void wide_counts_are_kept_or_scaled(void **state)
{
    store_wave(*state, &WIDE_ECG, 1, 100000);
    export_and_read(*state, "out.hea");
    assert_wave(*state, &WIDE_ECG, 1, 100000, 0.1);
    export_and_read(*state, "out.edf");
    assert_wave(*state, &WIDE_ECG, 1, 100000, 4);
}

static void a_span_begins_at_its_second(void **state)
{
    struct fixture *f = *state;
    store_wave(f, &PPG, 1, 400);
    f->request.from_s = 65;
    f->request.to_s = 68;
    export_and_read(f, "out.hea");
    assert_int_equal(f->length[SOURCE_PPG], 3 * PPG_HZ);
    assert_near(f->counts[SOURCE_PPG][5], wave_at(65 + 5.0 / PPG_HZ, 0, 400), 0);
    f->request.from_s = 500;
    f->request.to_s = 0;
    struct error error;
    assert_false(export_wfdb(&f->request, "none", &error));
    assert_non_null(strstr(error.text, "no waves in that span"));
}

static void assert_annotation(int handle, int index, double onset_s, const char *text)
{
    struct edf_annotation_struct annotation;
    assert_int_equal(edf_get_annotation(handle, index, &annotation), 0);
    assert_near((double)annotation.onset / EDFLIB_TIME_DIMENSION, onset_s, 1e-6);
    assert_string_equal(annotation.annotation, text);
}

static void edflib_opens_the_edf(void **state)
{
    struct fixture *f = *state;
    static struct edf_hdr_struct header;
    store_wave(f, &ECG, 1, 400);
    store_wave(f, &PPG, 1, 400);
    export_and_read(f, "out.edf");
    assert_int_equal(edfopen_file_readonly("out.edf", &header, EDFLIB_READ_ALL_ANNOTATIONS), 0);
    assert_int_equal(header.filetype, EDFLIB_FILETYPE_EDFPLUS);
    assert_int_equal(header.edfsignals, 3);
    assert_int_equal(header.datarecords_in_file, SECONDS);
    assert_int_equal(header.startdate_year * 10000 + header.startdate_day * 100 + header.starttime_hour, 20271508);
    assert_string_equal(header.patientcode, "00123");
    assert_string_equal(header.patient_name, "Simulee Muller");
    assert_string_equal(header.birthdate, "03 feb 1950");
    double millivolts[ECG_HZ];
    assert_int_equal(edfread_physical_samples(header.handle, 1, ECG_HZ, millivolts), ECG_HZ);
    for (int i = 0; i < ECG_HZ; i++)
        assert_near(millivolts[i], (wave_at((double)i / ECG_HZ, 1, 400) - 512) * -0.004, 1e-5);
    assert_int_equal(header.annotations_in_file, 203); /* a crowd in the last second loses none */
    assert_annotation(header.handle, 0, GAP_FROM_S, "Gap in ECG: device-lost");
    assert_annotation(header.handle, 1, 61.5, "ECG beat V");
    assert_annotation(header.handle, 2, 70, "Logged symptom: cramp \u00E9  left");
    edfclose_file(header.handle);

    f->request.no_identity = true;
    export_and_read(f, "out.edf");
    assert_int_equal(edfopen_file_readonly("out.edf", &header, EDFLIB_READ_ALL_ANNOTATIONS), 0);
    assert_string_equal(header.patientcode, "");
    assert_string_equal(header.patient_name, "X");
    assert_annotation(header.handle, 2, 70, "Logged symptom");
    edfclose_file(header.handle);
}

static void typed_text_stays_text_in_a_spreadsheet(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"Test", "Test"},
        {"3", "3"},
        {"1950-02-03", "1950-02-03"},
        {"=1+1", "'=1+1"},
        {" @A1", "' @A1"},
        {"-5 kg", "'-5 kg"},
        {"+49", "'+49"},
        {"\t=1", "\"'\t'=1\""},
        {"\uFF1D1", "'\uFF1D1"},
        {"00123", "'00123"},
        {"12/8", "'12/8"},
        {"1E5", "'1E5"},
        {"123456789012", "'123456789012"},
        {"a,\"b\"", "\"a,\"\"b\"\"\""},
        {"x;=1+1", "\"x;'=1+1\""},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        char written[64] = "";
        FILE *out = fmemopen(written, sizeof written, "w");
        spreadsheet_text(out, CASES[i][0]);
        fclose(out);
        assert_string_equal(written, CASES[i][1]);
    }
}

int main(void)
{
#define WITH_ENCOUNTER(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        WITH_ENCOUNTER(samples_come_back_unchanged),    WITH_ENCOUNTER(a_fast_device_is_put_on_the_true_clock),
        WITH_ENCOUNTER(wide_counts_are_kept_or_scaled), WITH_ENCOUNTER(a_span_begins_at_its_second),
        WITH_ENCOUNTER(edflib_opens_the_edf),           cmocka_unit_test(typed_text_stays_text_in_a_spreadsheet),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
