#include "port/health.h"

#include "device/sniff.h"
#include "util/memory.h"

#include <math.h>

/* Lost after 2 to 2.5 s; a device that sends seldom may miss one line. */
enum { TIMEOUT_TICKS = 5, TIMEOUT_FRAMES = 2 };
enum { DIAGNOSIS_TICKS = 10 };                /* trying every codec is too dear for each tick */
static const double RATE_TOLERANCE = 0.02;    /* 256 Hz mistaken for 250 is beyond it */
static const double NOTABLE_BAD_SHARE = 0.01; /* a clean line has none */
static const double BAD_SHARE_SMOOTHING = 0.05;

void health_begin(struct health *health, const struct intake_report *report)
{
    health->at_tick = *report;
    health->quiet_ticks = 0;
    health->bytes_while_quiet = 0;
    health_end(health);
}

void health_end(struct health *health)
{
    free(health->sample);
    health->sample = NULL;
    health->sample_count = 0;
}

void health_note_bytes(struct health *health, const uint8_t *bytes, size_t count)
{
    if (!health->quiet_ticks)
        return;
    health->bytes_while_quiet += count;
    if (!health->sample)
        health->sample = must_have(malloc(HEALTH_SAMPLE_BYTES));
    size_t room = HEALTH_SAMPLE_BYTES - health->sample_count, taken = count < room ? count : room;
    memcpy(health->sample + health->sample_count, bytes, taken);
    health->sample_count += taken;
}

bool health_is_good(const struct health *health, const struct intake_report *report)
{
    const struct intake_report *before = &health->at_tick;
    return report->frames > before->frames &&
           report->good_bytes - before->good_bytes >= report->bad_bytes - before->bad_bytes;
}

int health_timeout_ticks(const struct device_settings *settings)
{
    return (int)fmax(TIMEOUT_TICKS, 1 + TIMEOUT_FRAMES / settings->rate_hz * 1000 / HEALTH_TICK_MS);
}

static void report_frozen(struct port_status *diagnosis)
{
    port_status_set(diagnosis, PORT_FROZEN, "Switch it off and on.", "it repeats the same frames");
}

static void diagnose_frames(const struct health *health, const struct intake_report *report,
                            const struct device_settings *settings, struct port_status *diagnosis)
{
    char advice[160];
    if (report->flooding) {
        port_status_set(diagnosis, PORT_FLOODING, "Check rate. A recording played at full speed needs clock = replay.",
                        "samples arrive much faster than the configured %g Hz, and are being dropped",
                        settings->rate_hz);
    } else if (report->frozen) {
        report_frozen(diagnosis);
    } else if (report->too_slow) {
        snprintf(advice, sizeof advice, "Set rate to what the device sends, about %.0f.", report->measured_hz);
        port_status_set(diagnosis, PORT_TOO_SLOW, advice, "configured %g Hz, measured %.0f: too slow to analyse",
                        settings->rate_hz, report->measured_hz);
    } else if (fabs(report->measured_hz / settings->rate_hz - 1) > RATE_TOLERANCE) {
        snprintf(advice, sizeof advice, "If this lasts, set rate = %.0f.", report->measured_hz);
        port_status_set(diagnosis, PORT_OK, advice, "configured %g Hz, measured %.0f", settings->rate_hz,
                        report->measured_hz);
    } else if (health->bad_share > NOTABLE_BAD_SHARE) {
        port_status_set(diagnosis, PORT_OK, "Check the cable and its plugs, or the radio's range.",
                        "some of the bytes arrive damaged");
    } else {
        diagnosis->state = PORT_OK;
        *diagnosis->error = '\0';
        snprintf(diagnosis->advice, sizeof diagnosis->advice, "%s", report->hint ? report->hint : "");
    }
}

static void diagnose_garbage(struct health *health, const struct intake_report *report,
                             const struct device_settings *settings, struct port_status *diagnosis)
{
    char advice[200];
    struct sniff sniff;
    if (!sniff_protocol(health->sample, health->sample_count, settings->baud, 0, &sniff))
        snprintf(advice, sizeof advice, "%s",
                 report->hint ? report->hint : "Check protocol and baud; 'hrtd ports' suggests both.");
    else if (sniff.settings.protocol != settings->protocol)
        snprintf(advice, sizeof advice, "They look like protocol = %s.", sniff.settings.protocol->name);
    else if (sniff.settings.column_count)
        snprintf(advice, sizeof advice, "The lines have %d numbers each; check columns.", sniff.settings.column_count);
    else
        snprintf(advice, sizeof advice, "Check the cable, and this device's other keys.");
    health->sample_count = 0;
    port_status_set(diagnosis, PORT_GARBLED, advice, "bytes arrive but no valid frame of %s at %d baud",
                    settings->protocol->name, settings->baud);
}

bool health_tick(struct health *health, const struct intake_report *report, const struct device_settings *settings,
                 struct port_status *diagnosis)
{
    if (health_is_good(health, report)) {
        double bad = (double)(report->bad_bytes - health->at_tick.bad_bytes);
        double share = bad / (bad + (double)(report->good_bytes - health->at_tick.good_bytes));
        if (health->at_tick.frames) /* a stream is always joined in mid-frame */
            health->bad_share += BAD_SHARE_SMOOTHING * (share - health->bad_share);
        health_begin(health, report);
        diagnose_frames(health, report, settings, diagnosis);
        return true;
    }
    health->at_tick = *report;
    int overdue = ++health->quiet_ticks - health_timeout_ticks(settings);
    if (overdue < 0 || overdue % DIAGNOSIS_TICKS)
        return false;
    const char *advice = settings->protocol->silence_advice;
    if (health->bytes_while_quiet && report->frozen)
        report_frozen(diagnosis);
    else if (health->bytes_while_quiet)
        diagnose_garbage(health, report, settings, diagnosis);
    else
        port_status_set(diagnosis, PORT_SILENT, advice ? advice : "Check that it is on, and its cable.",
                        "the port is open but nothing arrives");
    health->bytes_while_quiet = 0;
    return true;
}
