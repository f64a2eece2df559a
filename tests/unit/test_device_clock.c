/* The live sample clock, against a line whose every delay is known. */
#include "base/array.h"
#include "sim/random.h"
#include "support/rig.h"
#include "support/unit.h"

static const double START_S = 1000;

struct feed {
    struct rig *rig;
    double true_hz, burst_s, jitter_s;
    double now_s; /* since the start */
    uint64_t random;
};

static struct feed feed_of(const char *settings, double rate_factor)
{
    struct rig *rig = rig_new(settings);
    return (struct feed){
        .rig = rig, .true_hz = rig->settings.rate_hz * rate_factor, .burst_s = 0.04, .jitter_s = 0.015};
}

/* Hands over all that the device has sampled by now, in reads of at most `read_bytes`; 0 loses it. */
static void deliver(struct feed *feed, size_t read_bytes)
{
    static uint8_t bytes[1 << 18];
    size_t size = 0;
    while (feed->rig->encoder.samples / feed->true_hz <= feed->now_s)
        size += rig_encode(feed->rig, bytes + size);
    double arrival_s = START_S + feed->now_s + random_between(&feed->random, 0, feed->jitter_s);
    for (size_t done = 0; read_bytes && done < size; done += read_bytes)
        intake_feed(feed->rig->intake, bytes + done, size - done < read_bytes ? size - done : read_bytes, arrival_s);
}

static void run_for(struct feed *feed, double seconds)
{
    for (double end_s = feed->now_s + seconds; feed->now_s < end_s;) {
        feed->now_s += feed->burst_s;
        deliver(feed, 4096);
    }
}

static const struct rig_sample *samples_of(const struct feed *feed, size_t *count)
{
    enum source source = device_main_source(&feed->rig->settings);
    *count = feed->rig->sample_count[source];
    return feed->rig->samples[source];
}

static size_t breaks_in(const struct feed *feed)
{
    enum source source = device_main_source(&feed->rig->settings);
    return feed->rig->gaps[source] + feed->rig->missing[source];
}

/* Checks each unbroken step from that sample on, and that time never goes back. */
static void assert_steady(const struct feed *feed, size_t first, double tolerance)
{
    size_t count;
    const struct rig_sample *samples = samples_of(feed, &count);
    for (size_t i = 1; i < count; i++) {
        assert_true(samples[i].t_s > samples[i - 1].t_s);
        if (i > first && !samples[i].after_gap)
            assert_near((samples[i].t_s - samples[i - 1].t_s) * feed->true_hz, 1, tolerance);
    }
}

static void assert_on_time(const struct feed *feed, double tolerance_s)
{
    size_t count;
    const struct rig_sample *samples = samples_of(feed, &count);
    assert_near(samples[count - 1].t_s, START_S + feed->now_s, tolerance_s);
}

static void a_device_three_percent_off_is_tied_to_the_clock(void **state)
{
    (void)state;
    static const char *const DEVICES[] = {"protocol=p2", "protocol=nonin-7", "protocol=contec-v7",
                                          "protocol=text rate=200"};
    static const double FACTORS[] = {1.03, 0.97, 1};
    for (size_t i = 0; i < COUNT_OF(DEVICES) * COUNT_OF(FACTORS); i++) {
        struct feed feed = feed_of(DEVICES[i / 3], FACTORS[i % 3]);
        run_for(&feed, 15);
        assert_on_time(&feed, 0.4);
        size_t locked, settled;
        samples_of(&feed, &locked);
        run_for(&feed, 165);
        samples_of(&feed, &settled);
        run_for(&feed, 300);
        assert_int_equal(breaks_in(&feed), 0);
        assert_steady(&feed, locked, 0.008);
        assert_steady(&feed, settled, 0.001);
        assert_on_time(&feed, 0.06);
        assert_near(intake_report(feed.rig->intake).measured_hz / feed.true_hz, 1, 0.0005);
        rig_free(feed.rig);
    }
}

static void a_rate_configured_wrongly_by_half_is_measured_and_followed(void **state)
{
    (void)state;
    for (int fast = 0; fast < 2; fast++) {
        struct feed feed = feed_of("protocol=p2", fast ? 2 : 0.5);
        run_for(&feed, 30);
        size_t before = breaks_in(&feed), settled;
        samples_of(&feed, &settled);
        run_for(&feed, 60);
        assert_int_equal(breaks_in(&feed), before);
        assert_steady(&feed, settled, 0.008);
        assert_near(intake_report(feed.rig->intake).measured_hz, feed.true_hz, 0.5);
        rig_free(feed.rig);
    }
}

/* As an FTDI adapter hands over a Cyton's samples. */
static void lumps_twice_a_second_are_spread_evenly(void **state)
{
    (void)state;
    struct feed feed = feed_of("protocol=cyton", 1);
    feed.burst_s = 0.5;
    run_for(&feed, 120);
    assert_int_equal(breaks_in(&feed), 0);
    assert_steady(&feed, 0, 0.005);
    assert_on_time(&feed, 0.05);
    rig_free(feed.rig);
}

static void a_stall_and_its_burst_bend_no_time(void **state)
{
    (void)state;
    static const char *const DEVICES[] = {"protocol=p2", "protocol=contec-v7", "protocol=faros", "protocol=pm6750"};
    static const double STALLS_S[] = {0.3, 1, 4, 15};
    for (size_t i = 0; i < COUNT_OF(DEVICES) * COUNT_OF(STALLS_S); i++) {
        struct feed feed = feed_of(DEVICES[i / 4], 1);
        run_for(&feed, 60);
        size_t before;
        samples_of(&feed, &before);
        for (size_t read_bytes = 4096; read_bytes > 10; read_bytes /= 16) {
            feed.now_s += STALLS_S[i % 4];
            deliver(&feed, read_bytes);
            run_for(&feed, 10);
        }
        assert_int_equal(breaks_in(&feed), 0);
        assert_steady(&feed, before, 0.002);
        assert_on_time(&feed, 0.25);
        rig_free(feed.rig);
    }
}

static void a_stall_that_loses_its_bytes_is_a_gap_of_its_length(void **state)
{
    (void)state;
    static const char *const DEVICES[] = {"protocol=p2", "protocol=contec-v7", "protocol=bci",
                                          "protocol=text rate=250"};
    static const double LOSSES_S[] = {0.4, 1.024, 2.5, 30}; /* the second wraps a counter exactly */
    for (size_t i = 0; i < COUNT_OF(DEVICES) * COUNT_OF(LOSSES_S); i++) {
        struct feed feed = feed_of(DEVICES[i / 4], 1);
        run_for(&feed, 20);
        double lost_from_s = START_S + feed.now_s;
        feed.now_s += LOSSES_S[i % 4];
        deliver(&feed, 0);
        run_for(&feed, 3);
        size_t count;
        const struct rig_sample *samples = samples_of(&feed, &count);
        for (size_t k = 0; k < count; k++)
            if (samples[k].t_s > lost_from_s + 0.06 && samples[k].t_s < lost_from_s + LOSSES_S[i % 4] - 0.06)
                assert_true(isnan(samples[k].counts[0]));
        assert_true(breaks_in(&feed) > 0);
        assert_steady(&feed, 0, 0.006);
        assert_on_time(&feed, 0.1);
        assert_near(intake_report(feed.rig->intake).lost_frames / feed.true_hz, LOSSES_S[i % 4], 0.1);
        rig_free(feed.rig);
    }
}

static void a_flood_cannot_run_the_time_ahead(void **state)
{
    (void)state;
    struct feed feed = feed_of("protocol=nonin-7", 100);
    run_for(&feed, 20);
    assert_on_time(&feed, 2.1);
    assert_true(intake_report(feed.rig->intake).flooding);
    feed.true_hz = 75;
    feed.rig->encoder.samples = (uint64_t)(feed.now_s * 75);
    run_for(&feed, 10);
    size_t before = breaks_in(&feed), calm;
    samples_of(&feed, &calm);
    assert_false(intake_report(feed.rig->intake).flooding);
    assert_on_time(&feed, 0.5);
    run_for(&feed, 60);
    assert_int_equal(breaks_in(&feed), before);
    assert_steady(&feed, calm, 0.008);
    rig_free(feed.rig);
}

static void numbers_do_not_outlive_a_break(void **state)
{
    (void)state;
    struct feed feed = feed_of("protocol=nonin-7", 1);
    run_for(&feed, 5);
    assert_near(rig_last_reading(feed.rig)->spo2_percent, 97, 0);
    intake_restart(feed.rig->intake);
    feed.now_s += 60;
    deliver(&feed, 0);
    run_for(&feed, 0.2);
    assert_true(isnan(rig_last_reading(feed.rig)->spo2_percent));
    assert_on_time(&feed, 0.1);
    rig_free(feed.rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_device_three_percent_off_is_tied_to_the_clock),
        cmocka_unit_test(a_rate_configured_wrongly_by_half_is_measured_and_followed),
        cmocka_unit_test(lumps_twice_a_second_are_spread_evenly),
        cmocka_unit_test(a_stall_and_its_burst_bend_no_time),
        cmocka_unit_test(a_stall_that_loses_its_bytes_is_a_gap_of_its_length),
        cmocka_unit_test(a_flood_cannot_run_the_time_ahead),
        cmocka_unit_test(numbers_do_not_outlive_a_break),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
