/* The keys of a [device] section, and the commands that follow from them. */
#include "base/array.h"
#include "support/rig.h"
#include "support/unit.h"

#include <string.h>

static void a_fault_is_named(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"rate=250", "needs a protocol"},
        {"protocol=p3", "choose from nonin-2, nonin-7"},
        {"protocol=text", "needs a rate"},
        {"protocol=p2 rate=50", "at least 100 Hz"},
        {"protocol=p2 rate=fast", "rate"},
        {"protocol=p2 channels=7", "channels 1 to 6, not 7"},
        {"protocol=p2 channels=1,1", "1 twice"},
        {"protocol=p2 channels=1,2,3,4", "more than 3"},
        {"columns=ecg protocol=p2", "columns does not apply to protocol p2"},
        {"protocol=masimo-ascii rate=100", "rate does not apply"},
        {"protocol=text rate=250 columns=counter", "no ecg and no ppg"},
        {"protocol=text rate=250 columns=ppg,ppg", "one ppg"},
        {"protocol=text rate=250 columns=ekg", "not 'ekg'"},
        {"protocol=faros rate=360", "125, 250, 500 or 1000"},
        {"protocol=pm6750 gain=0.7", "0.25, 0.5, 1 or 2"},
        {"protocol=p2 replay_start=1000", "needs clock = replay"},
        {"protocol=p2 clock=wall", "live or replay"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct device_settings settings;
        struct error error;
        assert_false(rig_settings(CASES[i][0], &settings, &error));
        if (!strstr(error.text, CASES[i][1]))
            fail_msg("%s: %s", CASES[i][0], error.text);
    }
}

static void the_format_follows_the_keys(void **state)
{
    (void)state;
    struct rig *rig = rig_new("invert=yes mv_per_count=0.002 channels=3,7 protocol=PM6750");
    struct signal_format ecg, ppg;
    assert_true(device_signal_format(&rig->settings, SOURCE_ECG, &ecg));
    assert_true(device_signal_format(&rig->settings, SOURCE_PPG, &ppg));
    assert_true(ecg.channels == 2 && ecg.calibrated && ecg.rate_hz == 250 && ppg.rate_hz == 50);
    assert_string_equal(ecg.channel[0].name, "III");
    assert_near(ecg.channel[1].unit_per_count, -0.002, 1e-9);
    assert_near(ppg.channel[0].unit_per_count, 1, 0);
    rig_free(rig);

    rig = rig_new("protocol=nellcor-ascii");
    assert_false(device_signal_format(&rig->settings, SOURCE_ECG, &ecg));
    assert_true(device_signal_format(&rig->settings, SOURCE_PPG, &ppg) && ppg.channels == 0);
    rig_free(rig);
}

/* Returns the size of all that a device is ever sent: start, keep-alive and stop. */
static size_t all_commands(const struct device_settings *settings, uint8_t *bytes)
{
    struct device_command commands[PROTOCOL_MAX_START_COMMANDS + 2];
    size_t count = settings->protocol->start ? settings->protocol->start(settings, commands) : 0, size = 0;
    commands[count++] = settings->protocol->keep_alive;
    commands[count++] = settings->protocol->stop;
    for (size_t i = 0; i < count; size += commands[i++].size)
        memcpy(bytes + size, commands[i].bytes, commands[i].size);
    return size;
}

/* Other commands of these devices inflate a cuff, erase recordings, power off or open a menu. */
static void only_these_commands_are_ever_sent(void **state)
{
    (void)state;
#define CONTEC(code) "\x7D\x81" code "\x80\x80\x80\x80\x80\x80"
    static const char *const CASES[][2] = {
        {"protocol=contec-v7", CONTEC("\xA7") CONTEC("\xA2") CONTEC("\xA1") CONTEC("\xAF") CONTEC("\xA2")},
        {"protocol=pm6750", "\x55\xAA\x04\x07\x02\xF2\x55\xAA\x04\x08\x02\xF1\x55\xAA\x04\x03\x01\xF7"
                            "\x55\xAA\x04\xFE\x01\xFC\x55\xAA\x04\x01\x01\xF9"},
        {"protocol=cyton channels=1,4", "svcdx1060100Xx4060100Xbs"},
        {"protocol=faros rate=125", "wbaoms\rwbasds18100000\rwbaom7\rwbaoms\r"},
        {"protocol=faros rate=1000 channels=1,2", "wbaoms\rwbasds31100000\rwbaom7\rwbaoms\r"},
        {"protocol=nonin-2", ""},
        {"protocol=nonin-7", ""},
        {"protocol=contec-legacy", ""},
        {"protocol=bci", ""},
        {"protocol=masimo-ascii", ""},
        {"protocol=nellcor-ascii", ""},
        {"protocol=p2", ""},
        {"protocol=text rate=250", ""},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        uint8_t bytes[256] = {0};
        struct rig *rig = rig_new(CASES[i][0]);
        assert_int_equal(all_commands(&rig->settings, bytes), strlen(CASES[i][1]));
        assert_string_equal((char *)bytes, CASES[i][1]);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fault_is_named),
        cmocka_unit_test(the_format_follows_the_keys),
        cmocka_unit_test(only_these_commands_are_ever_sent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
