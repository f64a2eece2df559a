/* The life cycle of alerts: its rules one by one, and a seeded test of what must hold under any sequence. */
#include "alarm/alert_manager.h"
#include "event/json.h"
#include "support/unit.h"

#include <string.h>

enum { MOST_ALERTS = 4096 };
static const double STEP_S = 0.25;
static const struct alert_cause GRAVE_PULSE_LOSS = {
    .condition = CONDITION_PULSE_LOST, .source = SOURCE_PPG, .onset_s = NAN, .at_least = PRIORITY_HIGH};

/* An alert manager, and what a screen would know from its events alone. */
struct fixture {
    struct alarm_limits limits;
    struct alert_manager alerts;
    int64_t ids;
    int events;
    struct alert known[MOST_ALERTS];
};

static const struct alert *hider_of(const struct fixture *f, const struct alert *alert)
{
    for (const struct alert *graver = &f->known[1]; graver <= &f->known[f->ids]; graver++)
        if (isnan(graver->cleared_s) && graver->priority >= alert->priority &&
            condition_hides(graver->condition, alert->condition))
            return graver;
    return NULL;
}

static void check_change(const struct fixture *f, const struct alert *alert)
{
    enum alert_change change = alert->change;
    const struct alert *before = &f->known[alert->id];
    assert_int_equal(before->id == 0, change == ALERT_RAISED);
    assert_true(alert->onset_s <= alert->raised_s);
    assert_true(*alert->reason && *alert->title);
    if (change == ALERT_RAISED)
        return;
    assert_true(before->open);
    assert_true(alert->priority >= before->priority);
    assert_int_equal(change == ALERT_CLEARED, isnan(before->cleared_s) && !isnan(alert->cleared_s));
    assert_int_equal(change == ALERT_ACKNOWLEDGED, isnan(before->acknowledged_s) && !isnan(alert->acknowledged_s));
    if (alert->priority == PRIORITY_HIGH && !alert->open && isnan(alert->acknowledged_s) && !alert->closed_by.cause) {
        const struct alert *heir = alert->replaced_by ? &f->known[alert->replaced_by] : hider_of(f, alert);
        assert_true(heir && heir->open && heir->priority == PRIORITY_HIGH);
    }
}

static void on_alert(void *context, const struct alert *alert)
{
    struct fixture *f = context;
    assert_in_range(alert->id, 1, MOST_ALERTS - 1);
    check_change(f, alert);
    f->known[alert->id] = *alert;
    f->events++;
}

static int64_t next_id(void *context)
{
    return ++((struct fixture *)context)->ids;
}

static void start_manager(struct fixture *f, double now_s)
{
    alerts_init(&f->alerts, &f->limits, &(struct alert_sink){f, on_alert, next_id}, now_s);
}

static int set_up(void **state)
{
    static struct fixture fixture;
    memset(&fixture, 0, sizeof fixture);
    alarm_limits_builtin("icu", &fixture.limits);
    start_manager(&fixture, 0);
    *state = &fixture;
    return 0;
}

static void evaluate(struct fixture *f, enum condition condition, enum presence presence, double delay_s)
{
    enum source source = CONDITIONS[condition].titles[SOURCE_ECG] ? SOURCE_ECG : SOURCE_PPG;
    if (alerts_debounce(&f->alerts, condition, presence, delay_s))
        alerts_raise(&f->alerts, (struct alert_cause){.condition = condition, .source = source, .onset_s = NAN},
                     "a \"reason\"");
}

static void hold(struct fixture *f, enum condition condition, enum presence presence, double delay_s, double length_s)
{
    for (int step = 0; step < length_s / STEP_S; step++) {
        f->alerts.now_s += STEP_S;
        evaluate(f, condition, presence, delay_s);
        alerts_escalate_and_remind(&f->alerts, true);
    }
}

static void a_condition_shorter_than_its_delay_is_silent(void **state)
{
    struct fixture *f = *state;
    for (int i = 0; i < 5; i++) {
        hold(f, CONDITION_TACHY, PRESENT, 15, 14);
        hold(f, CONDITION_TACHY, ABSENT, 15, 5);
    }
    assert_int_equal(f->events, 0);
    hold(f, CONDITION_TACHY, PRESENT, 15, 16);
    assert_near(f->known[1].raised_s - f->known[1].onset_s, 15, 0);
}

static void a_flickering_condition_makes_one_alert(void **state)
{
    struct fixture *f = *state;
    for (int i = 0; i < 25; i++) {
        hold(f, CONDITION_TACHY, PRESENT, 15, 2);
        hold(f, CONDITION_TACHY, ABSENT, 15, 2);
    }
    assert_int_equal(f->events, 1);
    hold(f, CONDITION_TACHY, ABSENT, 15, 10);
    assert_false(f->known[1].open);
}

static void high_priority_latches_until_acknowledged(void **state)
{
    struct fixture *f = *state;
    hold(f, CONDITION_VT, PRESENT, 0, 1);
    hold(f, CONDITION_VT, ABSENT, 0, 60);
    assert_false(isnan(f->known[1].cleared_s));
    assert_true(f->known[1].open);
    assert_false(alerts_acknowledge(&f->alerts, 2, "nurse"));
    assert_true(alerts_acknowledge(&f->alerts, 1, "nurse"));
    assert_false(f->known[1].open);
    assert_string_equal(f->known[1].acknowledged_by, "nurse");
    assert_near(f->known[1].acknowledged_s, 61, 0);
}

static void a_new_episode_takes_over_the_latch(void **state)
{
    struct fixture *f = *state;
    hold(f, CONDITION_VT, PRESENT, 0, 1);
    hold(f, CONDITION_VT, ABSENT, 0, 100);
    hold(f, CONDITION_VT, PRESENT, 0, 25);
    assert_int_equal(f->known[1].replaced_by, 2);
    assert_int_equal(f->known[2].escalation, 1);
}

static void a_graver_alert_hides_a_lesser_while_it_lasts(void **state)
{
    struct fixture *f = *state;
    hold(f, CONDITION_TACHY, PRESENT, 0, 1);
    hold(f, CONDITION_VT, PRESENT, 0, 1);
    hold(f, CONDITION_COUPLET, PRESENT, 0, 1);
    hold(f, CONDITION_LOW_SPO2, PRESENT, 0, 1);
    assert_true(f->known[1].hidden && f->known[3].hidden);
    assert_false(f->known[2].hidden || f->known[4].hidden);
    hold(f, CONDITION_VT, ABSENT, 0, 11);
    assert_false(f->known[1].hidden || f->known[3].hidden);
}

static void what_is_over_ends_with_the_alert_that_hid_it(void **state)
{
    struct fixture *f = *state;
    hold(f, CONDITION_VT, PRESENT, 0, 1);
    hold(f, CONDITION_EXTREME_TACHY, PRESENT, 0, 1);
    hold(f, CONDITION_EXTREME_TACHY, ABSENT, 0, 1);
    hold(f, CONDITION_VT, ABSENT, 0, 11);
    assert_true(f->known[1].open);
    assert_false(f->known[2].open);
}

static void only_the_unanswered_escalate(void **state)
{
    struct fixture *f = *state;
    hold(f, CONDITION_BRADY, PRESENT, 0, 1);
    hold(f, CONDITION_AF, PRESENT, 0, 1);
    hold(f, CONDITION_PPG_OFF, PRESENT, 0, 1);
    alerts_acknowledge(&f->alerts, 2, "nurse");
    hold(f, CONDITION_PPG_OFF, PRESENT, 0, 125);
    assert_int_equal(f->known[1].escalation, 1);
    assert_int_equal(f->known[3].priority, PRIORITY_MEDIUM);
    hold(f, CONDITION_PPG_OFF, PRESENT, 0, 1000);
    assert_int_equal(f->known[1].escalation, 3);
    assert_int_equal(f->known[1].priority, PRIORITY_MEDIUM);
    assert_int_equal(f->known[2].escalation, 0);
    assert_int_equal(f->known[3].priority, PRIORITY_HIGH);
}

static void an_alert_that_worsens_needs_a_new_answer(void **state)
{
    struct fixture *f = *state;
    hold(f, CONDITION_PULSE_LOST, PRESENT, 0, 1);
    alerts_acknowledge(&f->alerts, 1, "nurse");
    alerts_raise_priority(&f->alerts, GRAVE_PULSE_LOSS, "still none");
    assert_true(isnan(f->known[1].acknowledged_s));
    assert_string_equal(f->known[1].reason, "still none");
}

static void only_what_is_dangerous_to_forget_reminds(void **state)
{
    struct fixture *f = *state;
    static const enum condition LASTING[] = {CONDITION_DESATURATION, CONDITION_TACHY, CONDITION_AF, CONDITION_BIGEMINY};
    for (int i = 0; i < 4; i++) {
        evaluate(f, LASTING[i], PRESENT, 0);
        alerts_acknowledge(&f->alerts, i + 1, "nurse");
    }
    hold(f, CONDITION_AF, PRESENT, 0, 119);
    assert_true(alert_is_answered(&f->known[1]));
    hold(f, CONDITION_AF, PRESENT, 0, 2);
    assert_true(!alert_is_answered(&f->known[1]) && alert_is_answered(&f->known[2]));
    hold(f, CONDITION_AF, PRESENT, 0, 780);
    assert_false(alert_is_answered(&f->known[2]));
    hold(f, CONDITION_AF, PRESENT, 0, 3600);
    assert_true(alert_is_answered(&f->known[3]) && alert_is_answered(&f->known[4]));
}

static void an_ignored_reminder_escalates_anew(void **state)
{
    struct fixture *f = *state;
    hold(f, CONDITION_DESATURATION, PRESENT, 0, 3600);
    assert_int_equal(f->known[1].escalation, 3);
    alerts_acknowledge(&f->alerts, 1, "nurse");
    hold(f, CONDITION_DESATURATION, PRESENT, 0, 121);
    assert_true(f->known[1].reminder == REMINDER_LASTING && f->known[1].escalation == 0);
    hold(f, CONDITION_DESATURATION, PRESENT, 0, 3600);
    assert_int_equal(f->known[1].escalation, 3);
}

static void worsening_counts_from_the_answer(void **state)
{
    struct fixture *f = *state;
    static const double SPO2[] = {79, 72, 69, 75, 68, 67};
    for (int i = 0; i < 6; i++) {
        alerts_raise_or_update(
            &f->alerts, (struct alert_cause){.condition = CONDITION_DESATURATION, .source = SOURCE_PPG, .onset_s = NAN},
            -SPO2[i], 3, "%g", SPO2[i]);
        if (i == 1)
            alerts_acknowledge(&f->alerts, 1, "nurse");
        assert_int_equal(alert_is_answered(&f->known[1]), i >= 1 && i < 5);
    }
    assert_string_equal(f->known[1].reason, "67");
}

static unsigned draw(uint64_t *seed, unsigned below)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*seed >> 33) % below;
}

/* A new manager gets the open alerts back through their JSON. */
static void restart(struct fixture *f)
{
    start_manager(f, f->alerts.now_s);
    for (int64_t id = 1; id <= f->ids; id++) {
        if (!f->known[id].open)
            continue;
        char text[EVENT_JSON_CAPACITY];
        event_write(&(struct event){EVENT_ALERT, .alert = &f->known[id]}, EVENT_OF_STATION, text);
        json_t *object = json_loads(text, 0, NULL);
        struct parsed_event parsed;
        assert_true(event_read(object, &parsed));
        json_decref(object);
        alerts_restore(&f->alerts, parsed.event.alert);
    }
}

static void check_screen(const struct fixture *f)
{
    bool open[CONDITION_COUNT] = {false};
    int gravest_open = -1, gravest_shown = -1;
    for (const struct alert *alert = &f->known[1]; alert <= &f->known[f->ids]; alert++) {
        if (!alert->open)
            continue;
        const struct alert *held = &f->alerts.slots[alert->condition].alert;
        assert_true(held->id == alert->id && held->priority == alert->priority && held->hidden == alert->hidden);
        assert_int_equal(isnan(held->acknowledged_s), isnan(alert->acknowledged_s));
        open[alert->condition] = true;
        if ((int)alert->priority > gravest_open)
            gravest_open = (int)alert->priority;
        if (!alert->hidden && (int)alert->priority > gravest_shown)
            gravest_shown = (int)alert->priority;
    }
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++)
        assert_int_equal(open[condition], alerts_open(&f->alerts, condition) != NULL);
    assert_int_equal(gravest_shown, gravest_open);
}

static void act_at_random(struct fixture *f, uint64_t *seed)
{
    unsigned action = draw(seed, 2000);
    if (action < 40)
        alerts_acknowledge(&f->alerts, f->ids - draw(seed, 30), "nurse");
    else if (action < 50)
        alerts_raise_priority(&f->alerts, GRAVE_PULSE_LOSS, "still none");
    else if (action < 52)
        restart(f);
    else if (action < 60)
        alerts_interrupt(&f->alerts, draw(seed, CONDITION_COUNT),
                         &(struct closure){CLOSED_BY_SOURCE_REMOVAL, NULL, f->alerts.now_s});
}

static void any_sequence_keeps_the_rules(void **state)
{
    const double delay_s = 4;
    for (uint64_t run = 1; run <= 20; run++) {
        set_up(state);
        struct fixture *f = *state;
        uint64_t seed = run;
        enum presence presence[CONDITION_COUNT] = {ABSENT};
        double since_s[CONDITION_COUNT] = {0};
        for (int step = 0; step < 6000; step++) {
            f->alerts.now_s += STEP_S;
            for (enum condition c = 0; c < CONDITION_COUNT; c++) {
                if (draw(&seed, 150) == 0) {
                    presence[c] = draw(&seed, 3);
                    since_s[c] = f->alerts.now_s;
                }
                bool was_active = alerts_is_active(&f->alerts, c);
                bool was_waiting = alerts_is_pending(&f->alerts, c);
                evaluate(f, c, presence[c], delay_s);
                if (alerts_is_active(&f->alerts, c) != was_active)
                    assert_int_equal(presence[c], was_active ? ABSENT : PRESENT);
                if (!was_active && !was_waiting)
                    since_s[c] = f->alerts.now_s;
                if (presence[c] == PRESENT && f->alerts.now_s - since_s[c] >= delay_s)
                    assert_true(alerts_is_active(&f->alerts, c));
            }
            alerts_escalate_and_remind(&f->alerts, draw(&seed, 2));
            act_at_random(f, &seed);
            check_screen(f);
        }
        assert_true(f->ids > 100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_condition_shorter_than_its_delay_is_silent, set_up),
        cmocka_unit_test_setup(a_flickering_condition_makes_one_alert, set_up),
        cmocka_unit_test_setup(high_priority_latches_until_acknowledged, set_up),
        cmocka_unit_test_setup(a_new_episode_takes_over_the_latch, set_up),
        cmocka_unit_test_setup(a_graver_alert_hides_a_lesser_while_it_lasts, set_up),
        cmocka_unit_test_setup(what_is_over_ends_with_the_alert_that_hid_it, set_up),
        cmocka_unit_test_setup(only_the_unanswered_escalate, set_up),
        cmocka_unit_test_setup(an_alert_that_worsens_needs_a_new_answer, set_up),
        cmocka_unit_test_setup(only_what_is_dangerous_to_forget_reminds, set_up),
        cmocka_unit_test_setup(an_ignored_reminder_escalates_anew, set_up),
        cmocka_unit_test_setup(worsening_counts_from_the_answer, set_up),
        cmocka_unit_test(any_sequence_keeps_the_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
