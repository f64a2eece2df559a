#include "support/unit.h"

#include "api/stream.h"
#include "event/json.h"
#include "util/json_values.h"

struct client {
    struct stream *stream;
    int wakes;
    bool cut_off;
    json_t *events;
    size_t messages, wave_bytes;
};

static struct bus *bus;
static struct streams streams;

static int set_up(void **state)
{
    (void)state;
    bus = bus_new();
    streams_start(&streams, bus);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    streams_stop(&streams);
    bus_free(bus);
    return 0;
}

/* The members may pad the text beyond what the event has. */
static void publish(enum event_type type, int bed, const char *members)
{
    char name[16], json[2048];
    snprintf(name, sizeof name, "\"%d\"", bed);
    snprintf(json, sizeof json, "{\"type\":\"%s\",\"t\":0,\"bed\":%s,\"kind\":\"vt\",\"raised\":0,\"label\":\"N\",%s}",
             event_type_name(type), bed ? name : "null", members);
    json_t *object = json_loads(json, 0, NULL);
    struct parsed_event parsed;
    assert_true(event_read(object, &parsed));
    bus_show(bus, &parsed.event, json);
    json_decref(object);
}

static void add_beds(int count)
{
    char members[1600];
    snprintf(members, sizeof members, "\"state\":\"monitoring\",\"limits\":\"%1500s\"", "");
    for (int bed = 1; bed <= count; bed++)
        publish(EVENT_BED, bed, members);
}

static void wake(void *client)
{
    ((struct client *)client)->wakes++;
}

static void cut_off(void *client)
{
    ((struct client *)client)->cut_off = true;
}

static void join(struct client *client)
{
    *client = (struct client){.events = json_array()};
    client->stream = stream_open(&streams, &(struct stream_transport){client, wake, cut_off});
}

static void leave(struct client *client)
{
    stream_close(client->stream);
    json_decref(client->events);
}

static bool read_one(struct client *client)
{
    struct message *message = stream_take(client->stream);
    if (!message)
        return false;
    client->messages++;
    client->wave_bytes += message->is_text ? 0 : message->size;
    if (message->is_text) {
        json_t *events = json_loadb((char *)message->bytes + MESSAGE_HEADROOM, message->size, 0, NULL);
        assert_int_equal(json_array_extend(client->events, events), 0);
        json_decref(events);
    }
    free(message);
    return true;
}

static void read_all(struct client *client)
{
    while (read_one(client))
        continue;
}

static void catch_up(struct client *client)
{
    read_all(client);
    json_array_clear(client->events);
    client->wakes = 0;
    client->messages = 0;
}

static size_t count_of(const struct client *client, const char *type, const char *bed)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(client->events); i++) {
        const json_t *event = json_array_get(client->events, i);
        count += member_is(event, "type", type) && (!bed || member_is(event, "bed", bed));
    }
    return count;
}

static bool choose(struct client *client, const char *text)
{
    struct error error;
    return stream_choose(client->stream, text, strlen(text), &error);
}

static void test_a_snapshot_of_2000_beds_is_whole_and_ends_with_its_only_tick(void **state)
{
    (void)state;
    struct client client;
    add_beds(2000);
    join(&client);
    while (read_one(&client) && !count_of(&client, "tick", NULL)) {
        publish(EVENT_TICK, 0, "\"t\":1");
        streams_flush(&streams);
    }
    assert_false(client.cut_off);
    assert_true(member_is(json_array_get(client.events, 0), "type", "hello"));
    assert_int_equal(count_of(&client, "bed", NULL), 2000);
    assert_int_equal(json_array_size(client.events), 2002);
    leave(&client);
}

static void test_alerts_during_a_snapshot_come_at_once_each_after_its_bed(void **state)
{
    (void)state;
    struct client client;
    add_beds(500);
    join(&client);
    publish(EVENT_ALERT, 400, "\"id\":1,\"open\":true");
    publish(EVENT_ALERT, 450, "\"id\":2,\"open\":false");
    read_one(&client);
    const char *const expected[] = {"hello", "bed", "alert", "bed", "alert"};
    for (size_t i = 0; i < 5; i++)
        assert_string_equal(text_member(json_array_get(client.events, i), "type"), expected[i]);
    read_all(&client);
    assert_int_equal(count_of(&client, "alert", NULL), 2);
    assert_int_equal(count_of(&client, "bed", NULL), 500);
    leave(&client);
}

static void test_only_an_alert_does_not_wait_for_the_flush(void **state)
{
    (void)state;
    struct client client;
    add_beds(32);
    join(&client);
    catch_up(&client);
    for (int bed = 1; bed <= 32; bed++)
        publish(EVENT_BEAT, bed, "\"t\":1");
    assert_int_equal(client.wakes, 0);
    publish(EVENT_ALERT, 1, "\"id\":1,\"open\":true");
    assert_int_equal(client.wakes, 1);
    read_all(&client);
    assert_int_equal(client.messages, 1);
    assert_int_equal(json_array_size(client.events), 33);
    leave(&client);
}

static void test_a_choice_narrows_events_and_waits_for_beds_to_come(void **state)
{
    (void)state;
    struct client client;
    add_beds(2);
    join(&client);
    catch_up(&client);
    assert_true(choose(&client, "{\"beds\":[\"2\",\"3\"],\"waves\":[\"1\",\"3\"]}"));
    read_all(&client);
    assert_int_equal(count_of(&client, "hello", NULL), 1);
    catch_up(&client);
    add_beds(4);
    publish(EVENT_ALERT, 0, "\"id\":1,\"open\":true");
    read_all(&client);
    assert_int_equal(json_array_size(client.events), 3);
    assert_int_equal(count_of(&client, "bed", "2") + count_of(&client, "bed", "3"), 2);
    assert_int_equal(bus_find(bus, "3")->watchers, 1);

    assert_false(choose(&client, "{\"waves\":[],\"beds\":[7]}"));
    assert_int_equal(bus_find(bus, "1")->watchers, 1);
    leave(&client);
    assert_int_equal(bus_find(bus, "1")->watchers, 0);
}

static void test_a_client_five_seconds_behind_is_cut_off_and_others_are_not(void **state)
{
    (void)state;
    struct client slow, quick;
    add_beds(1);
    join(&slow);
    join(&quick);
    catch_up(&slow);
    publish(EVENT_ALERT, 1, "\"id\":1,\"open\":true");
    for (int ms = 0; ms <= 5000; ms += STREAM_FLUSH_MS) {
        assert_false(slow.cut_off);
        streams_flush(&streams);
        read_all(&quick);
    }
    assert_true(slow.cut_off);
    assert_false(quick.cut_off);
    assert_false(read_one(&slow));
    assert_int_equal(streams.overruns, 1);
    assert_int_equal(streams.dropped_events, 1);
    leave(&slow);
    leave(&quick);
}

static void test_all_queues_together_are_bounded(void **state)
{
    (void)state;
    struct client clients[16];
    for (size_t i = 0; i < 16; i++) {
        join(&clients[i]);
        catch_up(&clients[i]);
    }
    add_beds(2500); /* nearly 4 MB for each */
    streams_flush(&streams);
    assert_int_equal(streams.overruns, 8);
    add_beds(4000);
    assert_int_equal(streams.overruns, 16);
    for (size_t i = 0; i < 16; i++)
        leave(&clients[i]);
}

static void test_waves_give_way_and_are_counted(void **state)
{
    (void)state;
    static const char record[1024];
    struct client client;
    add_beds(1);
    join(&client);
    assert_true(choose(&client, "{\"waves\":[\"1\"]}"));
    catch_up(&client);
    for (int i = 0; i < 2000; i++)
        bus_publish_wave(bus, bus_find(bus, "1"), record, sizeof record);
    publish(EVENT_ALERT, 1, "\"id\":1,\"open\":true");
    read_one(&client);
    assert_int_equal(count_of(&client, "alert", "1"), 1);
    read_all(&client);
    assert_false(client.cut_off);
    assert_in_range(client.wave_bytes, 1, 600 << 10);
    assert_int_equal(client.wave_bytes / sizeof record + streams.dropped_waves, 2000);
    leave(&client);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_a_snapshot_of_2000_beds_is_whole_and_ends_with_its_only_tick),
        TEST(test_alerts_during_a_snapshot_come_at_once_each_after_its_bed),
        TEST(test_only_an_alert_does_not_wait_for_the_flush),
        TEST(test_a_choice_narrows_events_and_waits_for_beds_to_come),
        TEST(test_a_client_five_seconds_behind_is_cut_off_and_others_are_not),
        TEST(test_all_queues_together_are_bounded),
        TEST(test_waves_give_way_and_are_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
