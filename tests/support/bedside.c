#include "support/bedside.h"

#include "base/text.h"
#include "event/json.h"
#include "support/memory_store.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

static struct bedside *current;

static void digest(uint64_t *hash, const char *text)
{
    for (; *text; text++)
        *hash = (*hash ^ (unsigned char)*text) * 0x100000001B3U;
}

static void on_event(void *context, const struct event *event)
{
    struct bedside *bedside = context;
    char text[EVENT_JSON_CAPACITY];
    memory_store_event(event);
    bedside->counts[event->type]++;
    if (event->type <= EVENT_ALERT && event_write(event, EVENT_OF_RECORDING, text))
        digest(&bedside->digests[event->type][event_has_source(event->type) ? event->source : 0], text);
    if (event->type == EVENT_ALERT) {
        assert_true(bedside->alert_count < BEDSIDE_ALERTS);
        bedside->alerts[bedside->alert_count++] = (struct logged_alert){event->t_s, *event->alert};
    } else if (event->type == EVENT_NUMBERS) {
        bedside->numbers = *event->numbers;
    } else if (event->type == EVENT_TOTALS) {
        bedside->totals = event->totals->treatment;
    } else if (event->type == EVENT_TURBULENCE) {
        bedside->tachograms = event->turbulence->encounter.n;
    } else if (event->type == EVENT_GAP) {
        bedside->gap = *event->gap;
    } else if (event->type == EVENT_ENCOUNTER && event->encounter > bedside->last_encounter) {
        bedside->last_encounter = event->encounter;
        if (bedside->bed && bed_state(bedside->bed) == BED_MONITORING) {
            bedside->patients++;
            bedside->patient_came_s = event->record->start_s;
        }
    }
}

static int64_t next_id(void *context)
{
    return ++((struct bedside *)context)->ids;
}

static double now_s(void *context)
{
    const struct bedside *bedside = context;
    return bedside->origin_s + bedside->now_s;
}

static void on_block(void *context, const struct signal_block *block)
{
    struct bedside *bedside = context;
    if (bedside->bed)
        monitor_feed(bedside_monitor(bedside), block);
}

static void on_reading(void *context, const struct device_reading *reading)
{
    struct bedside *bedside = context;
    if (bedside->bed)
        monitor_reading(bedside_monitor(bedside), reading);
}

static void check(bool ok, const struct error *error)
{
    if (!ok)
        fail_msg("%s", error->text);
}

static void take_word(struct bedside *bedside, char *word)
{
    struct error error;
    char *value = strchr(word, '=');
    if (!value) {
        check(scenario_add_episode(&bedside->scenario, word, 0, 0, &error), &error);
        return;
    }
    *value++ = '\0';
    if (strcmp(word, "ecg") == 0 || strcmp(word, "ppg") == 0) {
        struct device_settings *settings = &bedside->devices[*word == 'e' ? SOURCE_ECG : SOURCE_PPG].settings;
        check(device_settings_set(settings, "protocol", value, &error) &&
                  (strcmp(value, "p2") != 0 || device_settings_set(settings, "rate", "250", &error)) &&
                  device_settings_set(settings, "clock", bedside->live_clock ? "live" : "replay", &error) &&
                  device_settings_finish(settings, &error),
              &error);
    } else if (strcmp(word, "clock") == 0) {
        bedside->live_clock = strcmp(value, "live") == 0;
    } else if (strcmp(word, "profile") == 0) {
        assert_true(alarm_limits_builtin(value, &bedside->profile.limits));
    } else if (strcmp(word, "record") == 0) {
        text_copy(bedside->ecg_record, sizeof bedside->ecg_record, value);
    } else if (strcmp(word, "origin") == 0) {
        bedside->origin_s = strtod(value, NULL);
    } else if (strcmp(word, "phase") == 0) {
        bedside->phase_s = strtod(value, NULL);
    } else if (!scenario_set(&bedside->scenario, word, value, &error)) {
        check(limit_find(word) >= 0, &error);
        bedside->profile.limits.value[limit_find(word)] = strtod(value, NULL);
    }
}

static struct bed_settings settings_of(const struct bedside *bedside)
{
    return (struct bed_settings){bedside->bed_name, .profile = &bedside->profile};
}

static void attach_devices(struct bedside *bedside, struct bed *bed)
{
    struct error error;
    struct signal_format format;
    for (int source = 0; source < SOURCE_COUNT; source++)
        if (bedside->devices[source].intake &&
            device_signal_format(&bedside->devices[source].settings, source, &format))
            check(bed_attach(bed, &format, &error), &error);
}

static struct bed *make_bed(struct bedside *bedside)
{
    struct bed_settings settings = settings_of(bedside);
    struct bed *bed = bed_new(&settings, &(struct bed_sink){bedside, on_event, next_id, now_s}, -bedside->origin_s);
    attach_devices(bedside, bed);
    return bed;
}

struct bedside *bedside_start(const char *words)
{
    bedside_teardown(NULL);
    struct bedside *bedside = current = calloc(1, sizeof *bedside);
    bedside->burst_s = 0.04;
    bedside->bed_name[0] = 'A';
    bedside->profile.name = "test";
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        bedside->profile.patient_min.value[i] = limit_info(i)->patient_min;
        bedside->profile.patient_max.value[i] = limit_info(i)->patient_max;
    }
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        bedside->profile.quietest[condition] = CONDITIONS[condition].quietest;
    memory_store_reset();
    scenario_init(&bedside->scenario);
    alarm_limits_builtin("icu", &bedside->profile.limits);
    text_copy(bedside->words, sizeof bedside->words, words);
    char text[sizeof bedside->words], *rest;
    text_copy(text, sizeof text, words);
    for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        take_word(bedside, word);
    for (struct bedside_device *device = bedside->devices; device < bedside->devices + SOURCE_COUNT; device++) {
        struct error error;
        if (!device->settings.protocol)
            continue;
        const char *record =
            device == &bedside->devices[SOURCE_ECG] && *bedside->ecg_record ? bedside->ecg_record : NULL;
        check(transmitter_open(&device->transmitter, &device->settings, &bedside->scenario, record, &error), &error);
        device->intake = intake_new(&device->settings, &(struct signal_sink){bedside, on_block, on_reading});
    }
    bedside->bed = make_bed(bedside);
    bed_admit(bedside->bed, &(struct patient){0}, (struct patient_flags){0}, NULL);
    return bedside;
}

int bedside_teardown(void **state)
{
    (void)state;
    if (!current)
        return 0;
    for (struct bedside_device *device = current->devices; device < current->devices + SOURCE_COUNT; device++) {
        if (!device->intake)
            continue;
        intake_free(device->intake);
        transmitter_close(&device->transmitter);
    }
    bed_free(current->bed);
    free(current);
    current = NULL;
    return 0;
}

/* What a terminal holds for a reader that does not read. */
enum { PORT_BUFFER_BYTES = 4096 };

/* Returns how many of the bytes up to that time fit into the port. */
static size_t produce(struct bedside_device *device, double until_s, uint8_t *bytes, size_t capacity)
{
    size_t count = 0;
    while (transmitter_time_s(&device->transmitter) < until_s) {
        uint8_t frame[ENCODER_MAX_BYTES];
        struct error error;
        size_t size;
        check(transmitter_next(&device->transmitter, frame, &size, &error), &error);
        size = size < capacity - count ? size : capacity - count;
        memcpy(bytes + count, frame, size);
        count += size;
    }
    return count;
}

static void follow_plug(struct bedside *bedside, struct bedside_device *device)
{
    enum source source = device->transmitter.source;
    bool unplugged = episodes_include(&device->transmitter.active, EPISODE_UNPLUG, source);
    if (unplugged == device->unplugged)
        return;
    device->unplugged = unplugged;
    device->plugged_s = bedside->now_s;
    intake_restart(device->intake);
    if (bedside->bed)
        bed_device_lost(bedside->bed, source, unplugged ? "The device is unplugged" : NULL);
}

static void transmit(struct bedside *bedside, size_t capacity)
{
    for (int i = 0; i < SOURCE_COUNT; i++) {
        struct bedside_device *device = &bedside->devices[i ^ bedside->ppg_first];
        uint8_t bytes[2 * PORT_BUFFER_BYTES];
        if (!device->intake)
            continue;
        size_t count = produce(device, bedside->now_s, bytes, capacity);
        assert_true(count < sizeof bytes);
        follow_plug(bedside, device);
        double arrival_s = device->settings.replay_clock ? device->plugged_s : bedside->now_s;
        if (count && !device->unplugged)
            intake_feed(device->intake, bytes, count, bedside->origin_s + bedside->phase_s + arrival_s);
    }
}

void bedside_run(struct bedside *bedside, double until_s)
{
    while (bedside->now_s < until_s) {
        bedside->now_s = fmin(bedside->now_s + bedside->burst_s, until_s);
        transmit(bedside, 2 * (size_t)PORT_BUFFER_BYTES);
        if (bedside->bed)
            monitor_advance(bedside_monitor(bedside), now_s(bedside));
    }
}

void bedside_freeze(struct bedside *bedside, double until_s)
{
    bedside->now_s = until_s;
    monitor_advance(bedside_monitor(bedside), now_s(bedside));
    transmit(bedside, PORT_BUFFER_BYTES);
}

void bedside_admit(struct bedside *bedside)
{
    bed_admit(bedside->bed, &(struct patient){0}, (struct patient_flags){0}, "nurse");
}

struct bedside *bedside_play(const char *words, double until_s)
{
    struct bedside *bedside = bedside_start(words);
    bedside_run(bedside, until_s);
    return bedside;
}

void bedside_add(struct bedside *bedside, const char *word)
{
    char text[64];
    text_copy(text, sizeof text, word);
    take_word(bedside, text);
    struct bed_settings settings = settings_of(bedside);
    bed_configure(bedside->bed, &settings);
}

void bedside_restart(struct bedside *bedside, double until_s)
{
    bed_stop(bedside->bed);
    bed_free(bedside->bed);
    bedside->bed = NULL;
    bedside_run(bedside, until_s);
    struct stored_bed stored = memory_store_load(bedside->bed_name);
    bedside->bed = make_bed(bedside);
    bed_restore(bedside->bed, &stored);
    stored_bed_release(&stored);
}

void bedside_move(struct bedside *bedside)
{
    struct bed *from = bedside->bed;
    bedside->bed_name[0]++;
    bedside->bed = make_bed(bedside);
    bed_move(from, bedside->bed, false, "nurse");
    bed_free(from);
}

void bedside_reload(struct bedside *bedside)
{
    struct bed_settings settings = settings_of(bedside);
    for (int source = 0; source < SOURCE_COUNT; source++)
        bed_detach(bedside->bed, source);
    attach_devices(bedside, bedside->bed);
    bed_configure(bedside->bed, &settings);
}

static void identify(struct bedside *bedside, const struct identification *entered)
{
    struct encounter_change change =
        encounter_identify(bed_encounter(bedside->bed), entered, &(struct encounter_list){0}, 0, bedside->now_s);
    bed_encounter_changed(bedside->bed, &change);
    memory_store_load_other_encounters(bedside->bed);
}

void bedside_answer(struct bedside *bedside, enum answer same_patient)
{
    identify(bedside, &(struct identification){.same_patient = same_patient});
}

void bedside_set_flags(struct bedside *bedside, struct patient_flags flags)
{
    identify(bedside, &(struct identification){.flags = flags, .has_flags = {true, true, true, true}});
}

static const char *kind_of(const struct logged_alert *logged)
{
    return CONDITIONS[logged->alert.condition].kind;
}

const struct logged_alert *bedside_find(const struct bedside *bedside, const char *kind, enum alert_change change)
{
    for (int i = 0; i < bedside->alert_count; i++)
        if (bedside->alerts[i].alert.change == change && strcmp(kind_of(&bedside->alerts[i]), kind) == 0)
            return &bedside->alerts[i];
    return NULL;
}

double bedside_when(const struct bedside *bedside, const char *kind, enum alert_change change)
{
    const struct logged_alert *logged = bedside_find(bedside, kind, change);
    return logged ? logged->t_s : NAN;
}

const struct alert *bedside_alert(const struct bedside *bedside, const char *kind)
{
    int i = bedside->alert_count - 1;
    while (i >= 0 && (strcmp(kind_of(&bedside->alerts[i]), kind) != 0 || bedside->alerts[i].alert.replaced_by))
        i--;
    if (i < 0)
        fail_msg("no %s alert, only: %s", kind, bedside_kinds(bedside, PRIORITY_LOW));
    return &bedside->alerts[i].alert;
}

const char *bedside_kinds(const struct bedside *bedside, enum priority least)
{
    static char kinds[512];
    kinds[0] = '\0';
    for (const struct logged_alert *logged = bedside->alerts; logged < bedside->alerts + bedside->alert_count; logged++)
        if (logged->alert.priority >= least && !text_in_list(kind_of(logged), kinds))
            text_append(kinds, sizeof kinds, "%s%s", *kinds ? " " : "", kind_of(logged));
    return kinds;
}

void bedside_fail(const struct bedside *bedside, const char *words, const char *file, int line)
{
    print_error("%s, for: %s\n", words, bedside->words);
    for (const struct logged_alert *logged = bedside->alerts; logged < bedside->alerts + bedside->alert_count; logged++)
        if (logged->alert.change == ALERT_RAISED)
            print_error("  %.2f %s: %s\n", logged->t_s, kind_of(logged), logged->alert.reason);
    _fail(file, line);
}
