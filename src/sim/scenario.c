#include "sim/scenario.h"

#include "base/array.h"
#include "base/parse.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FIELD(name) offsetof(struct scenario, name)
static const struct {
    const char *key;
    size_t offset;
    double usual, min, max;
} PARAMETERS[] = {
    {"seed", FIELD(seed), 1, 0, 1e15},
    {"heart_rate", FIELD(heart_rate_bpm), 72, 20, 220},
    {"hrv", FIELD(hrv_ms), 20, 0, 150},
    {"vpb_per_min", FIELD(vpb_per_min), 0, 0, 60},
    {"pulseless", FIELD(pulseless_share), 0.5, 0, 1},
    {"apb_per_min", FIELD(apb_per_min), 0, 0, 60},
    {"turbulence", FIELD(turbulence_slope_ms), 8, 0, 50},
    {"onset", FIELD(turbulence_onset_percent), NAN, -15, 15},
    {"transit", FIELD(transit_ms), 280, 100, 600},
    {"transit_drop", FIELD(transit_drop_ms), 12, 0, 60},
    {"spo2", FIELD(spo2_percent), 97, 50, 100},
    {"perfusion", FIELD(perfusion_percent), 4, 0.1, 20},
    {"noise", FIELD(noise), 1, 0, 50},
    {"rate_error", FIELD(rate_error_percent), 0, -90, 150},
    {"lose_bytes", FIELD(lost_byte_share), 0, 0, 1},
    {"flip_bytes", FIELD(flipped_byte_share), 0, 0, 1},
    {"record_at", FIELD(record_at_s), NAN, 0, 1e8},
    {"record_from", FIELD(record_from_s), 0, 0, 1e8},
};

static const struct {
    const char *name;
    double usual, min, max; /* of its value; all 0 if it takes none */
    double usual_s;         /* 0 for until further notice */
} KINDS[EPISODE_KIND_COUNT] = {
    [EPISODE_VPB] = {.name = "vpb", .usual_s = 4},
    [EPISODE_COUPLET] = {.name = "couplet", .usual_s = 4},
    [EPISODE_VPBS] = {"vpbs", 15, 0, 60, 0},
    [EPISODE_BIGEMINY] = {.name = "bigeminy"},
    [EPISODE_TRIGEMINY] = {.name = "trigeminy"},
    [EPISODE_ATRIAL_BIGEMINY] = {.name = "atrial-bigeminy"},
    [EPISODE_AF] = {"af", 95, 40, 180, 0},
    [EPISODE_BUNDLE_BLOCK] = {.name = "bundle-block"},
    [EPISODE_PACED] = {.name = "paced"},
    [EPISODE_VT] = {"vt", 170, 60, 280, 0},
    [EPISODE_VF] = {.name = "vf"},
    [EPISODE_ASYSTOLE] = {.name = "asystole"},
    [EPISODE_P_WAVES] = {"p-waves", 80, 30, 160, 0},
    [EPISODE_NO_CAPTURE] = {"no-capture", 70, 30, 160, 0},
    [EPISODE_PEA] = {.name = "pea"},
    [EPISODE_BRADY] = {"brady", 34, 20, 220, 0},
    [EPISODE_TACHY] = {"tachy", 155, 20, 220, 0},
    [EPISODE_CUFF] = {.name = "cuff", .usual_s = 30},
    [EPISODE_DESATURATION] = {"desaturation", 76, 30, 100, 0},
    [EPISODE_LOW_PERFUSION] = {"low-perfusion", 0.5, 0.05, 1, 0},
    [EPISODE_ARTEFACT] = {"artefact", 1, 0.05, 5, 0},
    [EPISODE_SENSOR_OFF] = {.name = "sensor-off"},
    [EPISODE_STALL] = {.name = "stall"},
    [EPISODE_DROPOUT] = {.name = "dropout"},
    [EPISODE_GARBAGE] = {.name = "garbage"},
    [EPISODE_FROZEN] = {.name = "frozen"},
    [EPISODE_UNPLUG] = {.name = "unplug"},
};

static double *parameter(struct scenario *scenario, size_t index)
{
    return (double *)((char *)scenario + PARAMETERS[index].offset);
}

void scenario_init(struct scenario *scenario)
{
    memset(scenario, 0, sizeof *scenario);
    for (size_t i = 0; i < COUNT_OF(PARAMETERS); i++)
        *parameter(scenario, i) = PARAMETERS[i].usual;
}

bool scenario_set(struct scenario *scenario, const char *key, const char *value, struct error *error)
{
    if (strcmp(key, "episode") == 0)
        return scenario_add_episode(scenario, value, 0, -INFINITY, error);
    for (size_t i = 0; i < COUNT_OF(PARAMETERS); i++) {
        if (strcmp(key, PARAMETERS[i].key) == 0)
            return parse_number(key, value, PARAMETERS[i].min, PARAMETERS[i].max, parameter(scenario, i), error);
    }
    return error_set(error, "there is no setting '%s'", key);
}

static bool read_kind(const char **text, struct episode *episode, struct error *error)
{
    bool aimed = strncmp(*text, "ecg.", 4) == 0 || strncmp(*text, "ppg.", 4) == 0;
    if (aimed) {
        episode->spares[**text == 'e' ? SOURCE_PPG : SOURCE_ECG] = true;
        *text += 4;
    }
    size_t length = strcspn(*text, "@+:");
    char names[400] = "";
    for (int kind = 0; kind < EPISODE_KIND_COUNT; kind++) {
        if (strlen(KINDS[kind].name) == length && strncmp(*text, KINDS[kind].name, length) == 0) {
            episode->kind = kind;
            *text += length;
            return !aimed || kind >= EPISODE_ARTEFACT ||
                   error_set(error, "%s happens to the patient, not to one source", KINDS[kind].name);
        }
        text_append(names, sizeof names, "%s%s", kind ? ", " : "", KINDS[kind].name);
    }
    return error_set(error, "there is no episode '%.*s'; choose from %s", (int)length, *text, names);
}

/* Leaves the number as it is, unless the text goes on with the mark and a number that is not negative. */
static void read_marked(const char **text, char mark, double *number)
{
    if (**text == mark && (*text)[1] >= '0' && (*text)[1] <= '9') {
        char *end;
        *number = strtod(*text + 1, &end);
        *text = end;
    }
}

bool scenario_add_episode(struct scenario *scenario, const char *text, double origin_s, double forgotten_s,
                          struct error *error)
{
    struct episode episode = {0};
    const char *rest = text;
    if (!read_kind(&rest, &episode, error))
        return false;
    double length_s = KINDS[episode.kind].usual_s ? KINDS[episode.kind].usual_s : INFINITY;
    episode.value = KINDS[episode.kind].usual;
    read_marked(&rest, '@', &episode.start_s);
    read_marked(&rest, '+', &length_s);
    read_marked(&rest, ':', &episode.value);
    if (*rest)
        return error_set(error, "an episode reads KIND@START+SECONDS:VALUE, as in vt@60+12:180, not '%s'", text);
    if (episode.value && !KINDS[episode.kind].max)
        return error_set(error, "%s takes no value", KINDS[episode.kind].name);
    if (episode.value < KINDS[episode.kind].min || episode.value > KINDS[episode.kind].max)
        return error_set(error, "%s takes a value from %g to %g, not %g", KINDS[episode.kind].name,
                         KINDS[episode.kind].min, KINDS[episode.kind].max, episode.value);
    episode.start_s += origin_s;
    episode.end_s = episode.start_s + length_s;

    size_t slot = scenario->episode_count;
    if (slot == SCENARIO_MAX_EPISODES)
        for (slot = 0; slot < SCENARIO_MAX_EPISODES && scenario->episodes[slot].end_s >= forgotten_s;)
            slot++;
    if (slot == SCENARIO_MAX_EPISODES)
        return error_set(error, "a bed has room for %d episodes", SCENARIO_MAX_EPISODES);
    scenario->episode_count += slot == scenario->episode_count;
    scenario->episodes[slot] = episode;
    scenario->revision++;
    return true;
}

void scenario_end_episodes(struct scenario *scenario, double t_s)
{
    for (size_t i = 0; i < scenario->episode_count; i++)
        if (scenario->episodes[i].start_s <= t_s)
            scenario->episodes[i].end_s = fmin(scenario->episodes[i].end_s, t_s);
    scenario->revision++;
}

void episodes_refresh(struct active_episodes *active, const struct scenario *scenario, double t_s)
{
    *active = (struct active_episodes){.until_s = INFINITY, .revision = scenario->revision};
    for (size_t i = 0; i < scenario->episode_count; i++) {
        const struct episode *episode = &scenario->episodes[i], **known = &active->episode[episode->kind];
        if (t_s >= episode->end_s)
            continue;
        active->until_s = fmin(active->until_s, t_s < episode->start_s ? episode->start_s : episode->end_s);
        if (t_s < episode->start_s)
            continue;
        for (int source = 0; source < SOURCE_COUNT; source++)
            active->kinds[source] |= (uint32_t)!episode->spares[source] << episode->kind;
        if (!*known || episode->start_s >= (*known)->start_s)
            *known = episode;
    }
}
