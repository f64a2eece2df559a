#include "cmd/analyze/analysis.h"

#include "cmd/analyze/summary.h"
#include "device/intake.h"
#include "event/json.h"
#include "record/annotation.h"
#include "vascular/age.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A beat list has no sample rate, so its annotations count milliseconds. */
static const double BEAT_LIST_RATE_HZ = 1000;

struct analysis {
    const struct analysis_request *request;
    struct monitor *monitor;
    struct summary summary;
    struct annotation_file *annotations;
    enum source annotated;
    double annotated_s;
    int64_t alerts;
    bool decoded;
    bool ecg_taken_away;
    bool shows_progress;
    int percent;
};

static void annotate(struct analysis *analysis, const struct event *event)
{
    if (event->type == EVENT_BEAT && event->source == analysis->annotated) {
        analysis->annotated_s = event->t_s;
        annotation_beat(analysis->annotations, event->t_s, event->beat->label, 0);
    } else if (event->type == EVENT_RHYTHM && event->source == analysis->annotated &&
               *event->rhythm != RHYTHM_UNKNOWN) {
        /* Dated at the last beat, because beats are reported late and the file must be in order of time. */
        annotation_rhythm(analysis->annotations, analysis->annotated_s, *event->rhythm == RHYTHM_AF ? "(AFIB" : "(N");
    }
}

static void print_event(const struct event *event)
{
    char text[EVENT_JSON_CAPACITY];
    event_write(event, EVENT_OF_RECORDING, text);
    puts(text);
}

static void on_event(void *context, const struct event *event)
{
    struct analysis *analysis = context;
    if (analysis->request->events)
        print_event(event);
    else
        summary_add(&analysis->summary, event);
    if (analysis->annotations)
        annotate(analysis, event);
}

static int64_t next_alert_id(void *context)
{
    return ++((struct analysis *)context)->alerts;
}

/* Takes the ECG away once its time has come, and says whether input at `t_s` is to be dropped. */
static bool is_taken_away(struct analysis *analysis, enum source source, double t_s)
{
    if (source == SOURCE_ECG && !analysis->ecg_taken_away && t_s >= analysis->request->ecg_until_s) {
        analysis->ecg_taken_away = true;
        monitor_detach(analysis->monitor, SOURCE_ECG);
    }
    return source == SOURCE_ECG && analysis->ecg_taken_away;
}

static void on_block(void *context, const struct signal_block *block)
{
    struct analysis *analysis = context;
    analysis->decoded = true;
    if (is_taken_away(analysis, block->source, block->t_s))
        return;
    struct signal_block kept = *block;
    double frames_left = round((analysis->request->ecg_until_s - block->t_s) / block->period_s);
    if (block->source == SOURCE_ECG && frames_left < (double)block->frames)
        kept.frames = (size_t)frames_left;
    monitor_feed(analysis->monitor, &kept);
    if (kept.frames < block->frames)
        is_taken_away(analysis, SOURCE_ECG, INFINITY);
}

static void on_reading(void *context, const struct device_reading *reading)
{
    struct analysis *analysis = context;
    analysis->decoded = true;
    if (!is_taken_away(analysis, reading->source, reading->t_s))
        monitor_reading(analysis->monitor, reading);
}

static void on_beat(void *context, const struct beat *beat)
{
    struct analysis *analysis = context;
    if (!is_taken_away(analysis, beat->source, beat->t_s))
        monitor_beat(analysis->monitor, beat);
}

static void show_progress(struct analysis *analysis, double share)
{
    int percent = (int)(100 * share);
    if (percent != analysis->percent)
        fprintf(stderr, "\r%3d%%", percent);
    analysis->percent = percent;
}

/* A mistyped name must not overwrite a recording or its reference labels. Our own files begin with a note of their
 * rate. */
static bool holds_something_else(const char *path)
{
    static const char NOTE[] = "## time resolution";
    enum { NOTE_AT = 4 };
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return false;
    char head[NOTE_AT + sizeof NOTE - 1];
    FILE *file = fopen(path, "rbe");
    bool ours = file && fread(head, sizeof head, 1, file) == 1 && memcmp(head + NOTE_AT, NOTE, sizeof NOTE - 1) == 0;
    if (file)
        fclose(file);
    return !ours;
}

static bool start_annotations(struct analysis *analysis, enum source source, double rate_hz, struct error *error)
{
    if (!analysis->request->annotations_path || analysis->annotations)
        return true;
    if (holds_something_else(analysis->request->annotations_path))
        return error_set(error,
                         "%s: the file holds something else than an earlier run's annotations. Choose another name",
                         analysis->request->annotations_path);
    analysis->annotated = source;
    analysis->annotations = annotation_create(analysis->request->annotations_path, rate_hz, error);
    return analysis->annotations;
}

static bool attach(struct analysis *analysis, const struct signal_format *format, struct error *error)
{
    struct error cause;
    if (!monitor_attach(analysis->monitor, format, &cause))
        return error_set(error, "%s: %s", analysis->request->path, cause.text);
    summary_attach(&analysis->summary, format);
    return !format->channels || start_annotations(analysis, format->source, format->rate_hz, error);
}

static bool play_record(struct analysis *analysis, struct record *record, struct error *error)
{
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (record_format(record, source) && !attach(analysis, record_format(record, source), error))
            return false;
    if (record_is_beat_list(record) && !start_annotations(analysis, SOURCE_ECG, BEAT_LIST_RATE_HZ, error))
        return false;
    const struct record_sink sink = {{analysis, on_block, on_reading}, on_beat};
    enum record_step step;
    while ((step = record_read(record, &sink, error)) == RECORD_MORE)
        if (analysis->shows_progress)
            show_progress(analysis, record_progress(record));
    if (step == RECORD_END && record_notice(record))
        fprintf(stderr, "%shrtd analyze: %s\n", analysis->shows_progress ? "\r" : "", record_notice(record));
    return step == RECORD_END;
}

static bool read_record(struct analysis *analysis, struct error *error)
{
    struct record *record = record_open(analysis->request->path, &analysis->request->record, error);
    if (!record)
        return false;
    bool ok = play_record(analysis, record, error);
    record_close(record);
    return ok;
}

static bool attach_device(struct analysis *analysis, struct error *error)
{
    const struct analysis_request *request = analysis->request;
    bool any = false;
    for (int source = 0; source < SOURCE_COUNT; source++) {
        struct signal_format format;
        if (!request->record.use[source] || !device_signal_format(&request->device, source, &format))
            continue;
        if (!attach(analysis, &format, error))
            return false;
        any = true;
    }
    if (!any)
        return error_set(error, "this protocol carries no %s", request->record.use[SOURCE_ECG] ? "ECG" : "PPG");
    if (request->annotations_path && !analysis->annotations)
        return error_set(error, "this protocol carries numbers only, so there are no beats to annotate");
    return true;
}

static bool play_capture(struct analysis *analysis, FILE *file, struct error *error)
{
    const char *path = analysis->request->path;
    if (!attach_device(analysis, error))
        return false;
    struct intake *intake =
        intake_new(&analysis->request->device, &(struct signal_sink){analysis, on_block, on_reading});
    if (!intake)
        return error_set(error, "out of memory");
    struct stat status;
    double size = fstat(fileno(file), &status) == 0 ? (double)status.st_size : 0;
    double done = 0;
    uint8_t bytes[4096];
    for (size_t count; (count = fread(bytes, 1, sizeof bytes, file)) > 0;) {
        intake_feed(intake, bytes, count, 0);
        done += (double)count;
        if (analysis->shows_progress && size > 0)
            show_progress(analysis, fmin(done / size, 1));
    }
    int cause = errno;
    intake_restart(intake);
    intake_free(intake);
    if (ferror(file))
        return error_set(error, "%s: %s", path, strerror(cause));
    if (done == 0)
        return error_set(error, "%s: the file is empty", path);
    return analysis->decoded ||
           error_set(error, "%s: no valid frame in its %.0f bytes. Is the protocol right?", path, done);
}

static bool read_capture(struct analysis *analysis, struct error *error)
{
    const char *path = analysis->request->path;
    if (strcmp(path, "-") == 0)
        return play_capture(analysis, stdin, error);
    FILE *file = fopen(path, "rb");
    if (!file)
        return error_set(error, "%s: %s", path, strerror(errno));
    bool ok = play_capture(analysis, file, error);
    fclose(file);
    return ok;
}

static bool read_input(struct analysis *analysis, struct error *error)
{
    const struct analysis_request *request = analysis->request;
    if (request->age_model_path) {
        struct age_model model;
        if (!age_model_load(request->age_model_path, &model, error))
            return false;
        rhythm_set_age_model(monitor_rhythm(analysis->monitor), &model);
    }
    monitor_set_flags(analysis->monitor, request->flags);
    return request->is_capture ? read_capture(analysis, error) : read_record(analysis, error);
}

bool analysis_run(const struct analysis_request *request, struct error *error)
{
    struct analysis analysis = {
        .request = request,
        .shows_progress = isatty(STDERR_FILENO) && !(request->events && isatty(STDOUT_FILENO)),
    };
    const struct monitor_sink sink = {&analysis, on_event, next_alert_id, NULL};
    analysis.monitor = monitor_new(&request->limits, request->method, &sink, 0);
    if (!analysis.monitor)
        return error_set(error, "out of memory");
    bool ok = read_input(&analysis, error);
    if (analysis.percent)
        fputs("\r    \r", stderr);
    if (ok)
        monitor_finish(analysis.monitor);
    if (ok && !request->events)
        summary_print(&analysis.summary, request->path, analysis.monitor, stdout);
    monitor_free(analysis.monitor);
    struct error later;
    if (analysis.annotations && !annotation_finish(analysis.annotations, ok ? error : &later))
        return false;
    return ok;
}
