/* A port on pseudo-terminals and loopback sockets. */
#include "device/protocol.h"
#include "port/port_private.h"
#include "port/survey.h"
#include "support/port_rig.h"
#include "support/scratch.h"
#include "support/unit.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct port_rig *plugged(const char *settings)
{
    struct port_rig *rig = port_rig_new(settings, NULL);
    port_rig_plug(rig);
    RUN_UNTIL(rig, port_rig_is_open(rig));
    return rig;
}

static void a_device_is_missing_then_comes_goes_and_returns(void **state)
{
    (void)state;
    struct port_rig *rig = port_rig_new("protocol=nonin-7", NULL);
    uv_run(&rig->loop, UV_RUN_NOWAIT);
    assert_string_equal(rig->cause, "The device is unplugged");
    assert_non_null(strstr(port_rig_says(rig, "advice"), "hrtd ports"));
    for (size_t visit = 0; visit < 2; visit++) {
        port_rig_plug(rig);
        RUN_UNTIL(rig, port_rig_is_open(rig));
        port_rig_send(rig, 30);
        RUN_UNTIL(rig, rig->samples == 30 * (visit + 1));
        assert_null(rig->cause);
        assert_int_equal(rig->gaps, visit);
        port_rig_unplug(rig);
        RUN_UNTIL(rig, port_rig_in_state(rig, "missing"));
    }
    assert_int_equal(rig->reports, 5);
    assert_int_equal(port_counters(rig->port).reconnects, 1);
    port_rig_free(rig);
}

static void a_second_reader_is_refused_until_the_first_has_gone(void **state)
{
    (void)state;
    struct port_rig *first = plugged("protocol=p2"), *second = port_rig_new("protocol=p2", first->link);
    RUN_UNTIL(second, second->cause);
    assert_true(port_rig_in_state(second, "busy"));
    assert_non_null(strstr(port_rig_says(second, "advice"), "second hrtd"));
    port_close(first->port);
    first->port = NULL;
    RUN_UNTIL(second, port_rig_is_open(second));
    port_rig_free(second);
    port_rig_free(first);
}

static void what_is_no_serial_port_is_named_so(void **state)
{
    (void)state;
    static const char *const PATHS[] = {"/tmp", "/dev/null"};
    for (int i = 0; i < 2; i++) {
        struct port_rig *rig = port_rig_new("protocol=p2", PATHS[i]);
        RUN_UNTIL(rig, rig->cause);
        assert_non_null(strstr(port_rig_says(rig, "error"), "is not a serial port"));
        port_rig_free(rig);
    }
}

static void the_wrong_protocol_is_diagnosed_and_the_right_one_suggested(void **state)
{
    (void)state;
    struct port_rig *rig = plugged("protocol=contec-legacy");
    rig_free(rig->device);
    rig->device = rig_new("protocol=contec-v7");
    RUN_UNTIL(rig, (port_rig_send(rig, 1), rig->cause));
    assert_string_equal(port_rig_says(rig, "error"), "bytes arrive but no valid frame of contec-legacy at 19200 baud");
    assert_string_equal(port_rig_says(rig, "advice"), "They look like protocol = contec-v7.");
    assert_int_equal(rig->samples, 0);
    port_rig_free(rig);
}

/* Collects the third byte of each nine-byte command. */
static const char *commands_heard(struct port_rig *rig, char *codes)
{
    for (char command[9]; read(rig->far_end, command, sizeof command) == sizeof command;)
        codes[strlen(codes)] = command[2];
    return codes;
}

static void a_contec_is_started_kept_alive_restarted_when_silent_and_stopped(void **state)
{
    (void)state;
    char codes[32] = "";
    struct port_rig *rig = plugged("protocol=contec-v7");
    RUN_UNTIL(rig, strlen(commands_heard(rig, codes)) >= 7);
    assert_string_equal(codes, "\xA7\xA2\xA1\xAF\xA7\xA2\xA1");
    assert_true(port_rig_in_state(rig, "silent"));
    assert_non_null(strstr(port_rig_says(rig, "advice"), "contec-legacy"));
    port_close(rig->port);
    rig->port = NULL;
    RUN_UNTIL(rig, strlen(commands_heard(rig, codes)) == 8);
    assert_int_equal((uint8_t)codes[7], 0xA2);
    port_rig_free(rig);
}

/* Any other command in mid-stream would cost samples. Six keep-alives outlast the 5 s after which a silent
 * device is started again. */
static void a_streaming_device_hears_only_keep_alives_and_they_go_on(void **state)
{
    (void)state;
    char codes[32] = "";
    struct port_rig *rig = plugged("protocol=contec-v7 clock=replay");
    struct protocol impatient = *rig->port->settings.protocol;
    impatient.keep_alive_s = 1;
    rig->port->settings.protocol = &impatient;
    RUN_UNTIL(rig, (port_rig_send(rig, 1), strlen(commands_heard(rig, codes)) >= 9));
    assert_string_equal(codes, "\xA7\xA2\xA1\xAF\xAF\xAF\xAF\xAF\xAF");
    port_rig_free(rig);
}

/* A Bluetooth port can open and then never deliver. */
static void a_port_that_stays_silent_is_opened_anew(void **state)
{
    (void)state;
    struct port_rig *rig = plugged("protocol=nonin-7 clock=replay");
    RUN_UNTIL(rig, port_rig_in_state(rig, "silent"));
    assert_int_equal(port_counters(rig->port).reconnects, 0);
    rig->port->health.quiet_ticks += 17 * 1000 / HEALTH_TICK_MS;
    RUN_UNTIL(rig, port_counters(rig->port).reconnects == 1);
    port_rig_send(rig, 50);
    RUN_UNTIL(rig, rig->samples == 50 && !rig->cause);
    port_rig_free(rig);
}

static void a_held_replay_stops_within_a_slice_and_loses_nothing(void **state)
{
    (void)state;
    struct port_rig *rig = plugged("protocol=nonin-2 clock=replay");
    rig->hold_at = 75;
    port_rig_send(rig, 1500);
    RUN_UNTIL(rig, rig->samples >= 75);
    uint64_t past_patience_ms = uv_now(&rig->loop) + 3200;
    RUN_UNTIL(rig, uv_now(&rig->loop) > past_patience_ms);
    assert_in_range(rig->samples, 75, 75 + 19);
    assert_null(rig->cause);

    size_t before = rig->samples;
    rig->hold_at = 0;
    port_hold(rig->port, false);
    assert_int_equal(rig->samples, before);
    RUN_UNTIL(rig, rig->samples == 1500);
    assert_int_equal(rig->gaps + rig->missing, 0);

    struct stat captured;
    RUN_UNTIL(rig, stat(rig->capture, &captured) == 0 && captured.st_size == 1500 * 5);
    assert_int_equal(captured.st_mode & 0777, 0600);
    port_rig_free(rig);
}

static void a_device_server_is_retried_until_it_listens_and_after_it_hangs_up(void **state)
{
    (void)state;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int server = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    assert_int_equal(bind(server, (struct sockaddr *)&address, sizeof address), 0);
    getsockname(server, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    char url[64];
    snprintf(url, sizeof url, "tcp://127.0.0.1:%d", ntohs(address.sin_port));
    struct port_rig *rig = port_rig_new("protocol=nonin-7", url);
    RUN_UNTIL(rig, port_rig_in_state(rig, "unreachable"));
    assert_non_null(strstr(port_rig_says(rig, "error"), "refused"));
    listen(server, 1);
    for (size_t visit = 0; visit < 2; visit++) {
        RUN_UNTIL(rig, (rig->far_end = accept(server, NULL, NULL)) >= 0);
        port_rig_send(rig, 30);
        port_rig_unplug(rig);
        RUN_UNTIL(rig, rig->samples == 30 * (visit + 1) && rig->cause);
    }
    port_rig_free(rig);

    /* Closed while its thread connects. */
    rig = port_rig_new("protocol=nonin-7", url);
    uv_run(&rig->loop, UV_RUN_NOWAIT);
    port_rig_free(rig);
    close(server);
}

static void an_adapter_is_named_by_its_serial_number_only_if_no_other_can_have_it(void **state)
{
    (void)state;
    static const char *const NUMBERS[] = {"A50285BI", "0001", "", "00000000", "FT123456", "FT123456"};
    enum { COUNT = sizeof NUMBERS / sizeof *NUMBERS };
    static struct found_port ports[COUNT];
    scratch_enter();
    for (int i = 0; i < COUNT; i++) {
        char link[16];
        snprintf(link, sizeof link, "id-%d", i);
        snprintf(ports[i].path, sizeof ports[i].path, "socket-%d", i);
        snprintf(ports[i].serial_number, sizeof ports[i].serial_number, "%s", NUMBERS[i]);
        scratch_write(ports[i].path, "", 0);
        assert_non_null(realpath(ports[i].path, ports[i].device));
        assert_int_equal(symlink(ports[i].path, link), 0);
    }
    survey_prefer_own_names(&(struct survey){ports, COUNT}, "id-*");
    scratch_leave();
    assert_string_equal(ports[0].path, "id-0");
    for (int i = 1; i < COUNT; i++)
        assert_non_null(strstr(ports[i].path, "socket-"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_device_is_missing_then_comes_goes_and_returns),
        cmocka_unit_test(a_second_reader_is_refused_until_the_first_has_gone),
        cmocka_unit_test(a_device_server_is_retried_until_it_listens_and_after_it_hangs_up),
        cmocka_unit_test(what_is_no_serial_port_is_named_so),
        cmocka_unit_test(the_wrong_protocol_is_diagnosed_and_the_right_one_suggested),
        cmocka_unit_test(a_contec_is_started_kept_alive_restarted_when_silent_and_stopped),
        cmocka_unit_test(a_streaming_device_hears_only_keep_alives_and_they_go_on),
        cmocka_unit_test(a_port_that_stays_silent_is_opened_anew),
        cmocka_unit_test(a_held_replay_stops_within_a_slice_and_loses_nothing),
        cmocka_unit_test(an_adapter_is_named_by_its_serial_number_only_if_no_other_can_have_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
