/* However the bytes are cut, and whichever device's come first, a bed emits the same events. */
#include "base/array.h"
#include "sim/random.h"
#include "support/bedside.h"
#include "support/unit.h"

#include <stdio.h>

enum { RUNS = 15, EPISODES = 6, EPISODE_EVERY_S = 25, LENGTH_S = 240 };

static void make_up_scenario(uint64_t seed, char *words, size_t capacity)
{
    static const char *const DEVICES[] = {"ecg=p2 ppg=nonin-7", "ecg=faros ppg=contec-v7", "ecg=p2", "ppg=bci",
                                          "ecg=pm6750"};
    static const char *const KINDS[] = {
        "vt",   "vf",           "asystole",     "brady",        "tachy",          "bigeminy",      "af",
        "cuff", "desaturation", "ecg.artefact", "ppg.artefact", "ecg.sensor-off", "ppg.sensor-off"};
    uint64_t random = random_stream(seed, 0);
    int length = snprintf(words, capacity, "%s seed=%d phase=%.3f vpb_per_min=3 tachy@200+15:170",
                          DEVICES[seed % COUNT_OF(DEVICES)], (int)seed, random_between(&random, 0, 0.25));
    for (int i = 1; i <= EPISODES; i++) {
        const char *kind = KINDS[random_next(&random) % COUNT_OF(KINDS)];
        length += snprintf(words + length, capacity - (size_t)length, " %s@%d+%.1f", kind, i * EPISODE_EVERY_S,
                           random_between(&random, 3, 30));
    }
}

static struct bedside *play_in_bursts(const char *words, uint64_t seed, double shortest_s, double longest_s)
{
    uint64_t random = random_stream(seed, 1);
    struct bedside *bedside = bedside_start(words);
    bedside->burst_s = longest_s;
    while (bedside->now_s < LENGTH_S) {
        bedside->ppg_first = random_next(&random) % 2;
        bedside_run(bedside, fmin(bedside->now_s + random_between(&random, shortest_s, longest_s), LENGTH_S));
    }
    monitor_finish(bedside_monitor(bedside));
    return bedside;
}

static void chunks_and_their_order_change_no_event(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < RUNS; seed++) {
        char words[512];
        make_up_scenario(seed, words, sizeof words);
        uint64_t digests[EVENT_ALERT + 1][SOURCE_COUNT];
        memcpy(digests, play_in_bursts(words, seed, 0.001, 0.02)->digests, sizeof digests);
        struct bedside *bedside = play_in_bursts(words, seed, 0.01, 1);
        assert_bedside(bedside, bedside->counts[EVENT_BEAT] > 100 && bedside->alert_count > 0);
        for (enum event_type type = 0; type <= EVENT_ALERT; type++)
            bedside_check(bedside, memcmp(digests[type], bedside->digests[type], sizeof digests[type]) == 0,
                          event_type_name(type), __FILE__, __LINE__);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chunks_and_their_order_change_no_event),
    };
    return cmocka_run_group_tests(tests, NULL, bedside_teardown);
}
