#include "api/stream.h"

#include "api/request.h"
#include "util/clock.h"
#include "util/json_values.h"

enum {
    /* A client that is further behind than this would show old data as live. */
    MAX_LAG_FLUSHES = 5000 / STREAM_FLUSH_MS,
    MAX_EVENT_BYTES = 8 << 20,  /* for one client: every one of 2,000 beds changing at once, and more */
    MAX_TOTAL_BYTES = 32 << 20, /* for all together */
    MAX_WAVE_BYTES = 512 << 10, /* six seconds of a screen of 48 beds */
    MAX_WATCHED_BEDS = 256,
};

struct interest {
    bool events;
    bool waves;
    bool awaits_snapshot;
};

struct stream {
    LIST_ENTRY(stream) link;
    struct streams *streams;
    struct stream_transport transport;
    /* Sets of names, which may be those of beds that come later. NULL is every bed's events, or no bed's waves. */
    json_t *event_beds, *wave_beds;
    struct interest *interests; /* by the bus's bed index */
    size_t interest_count;
    /* A snapshot is written as the socket takes it, so its size does not matter. */
    bool snapshot;
    size_t next_to_open;
    struct backlog events, waves;
    bool overrun;
};

static void apply_choice(struct stream *stream, struct bus_bed *bed)
{
    struct interest *interest = &stream->interests[bed->index];
    bool waves = bed->name && json_object_get(stream->wave_beds, bed->name);
    bed->watchers += (unsigned)waves - (unsigned)interest->waves;
    interest->waves = waves;
    interest->events = !bed->name || !stream->event_beds || json_object_get(stream->event_beds, bed->name);
}

static void meet_new_beds(struct stream *stream)
{
    size_t count = bus_bed_count(stream->streams->bus);
    if (count == stream->interest_count)
        return;
    stream->interests = must_have(reallocarray(stream->interests, count, sizeof *stream->interests));
    for (; stream->interest_count < count; stream->interest_count++) {
        stream->interests[stream->interest_count] = (struct interest){0};
        apply_choice(stream, bus_bed_at(stream->streams->bus, stream->interest_count));
    }
}

static void apply_choices(struct stream *stream)
{
    for (size_t i = 0; i < stream->interest_count; i++)
        apply_choice(stream, bus_bed_at(stream->streams->bus, i));
}

static void queue_event(void *context, const struct bus_message *message)
{
    struct stream *stream = context;
    backlog_add(&stream->events, message->json, message->length, stream->streams->flushes);
}

static void queue_own_event(struct stream *stream, const char *type, const char *more_members)
{
    char text[160];
    int length = snprintf(text, sizeof text, "{\"type\":\"%s\",\"t\":%.3f,\"bed\":null,\"encounter\":null%s}", type,
                          clock_unix_s(), more_members);
    queue_event(stream, &(struct bus_message){.json = text, .length = (size_t)length});
}

static void start_snapshot(struct stream *stream)
{
    for (size_t i = 0; i < stream->interest_count; i++)
        stream->interests[i].awaits_snapshot = stream->interests[i].events;
    stream->snapshot = true;
    stream->next_to_open = 0;
    queue_own_event(stream, "hello", ",\"version\":\"" HRTD_VERSION "\"");
    stream->transport.wake(stream->transport.context);
}

static void open_bed(struct stream *stream, size_t index)
{
    if (stream->interests[index].awaits_snapshot)
        bus_snapshot(bus_bed_at(stream->streams->bus, index), queue_event, stream);
    stream->interests[index].awaits_snapshot = false;
}

static bool has_full_message(const struct backlog *backlog)
{
    return backlog->bytes > MESSAGE_USUAL_BYTES;
}

static void continue_snapshot(struct stream *stream)
{
    while (stream->next_to_open < stream->interest_count && !has_full_message(&stream->events))
        open_bed(stream, stream->next_to_open++);
    if (stream->next_to_open == stream->interest_count) {
        stream->snapshot = false;
        queue_own_event(stream, "tick", "");
    }
}

static void give_up_on(struct stream *stream)
{
    stream->overrun = true;
    stream->streams->overruns++;
    stream->streams->dropped_events += backlog_clear(&stream->events);
    stream->streams->dropped_waves += backlog_clear(&stream->waves);
    stream->transport.overrun(stream->transport.context);
}

static void offer_event(struct stream *stream, const struct bus_message *message)
{
    if (message->bed->index >= stream->interest_count)
        meet_new_beds(stream);
    const struct interest *interest = &stream->interests[message->bed->index];
    bool urgent = message->event->type == EVENT_ALERT;
    /* Hold events back during a snapshot: a tick would mark its end, and a bed's events must not come before the bed.
     */
    if (!interest->events || (stream->snapshot && message->event->type == EVENT_TICK) ||
        (interest->awaits_snapshot && !urgent))
        return;
    bool replayed = interest->awaits_snapshot && message->event->alert->open;
    size_t bytes_before = stream->events.bytes;
    open_bed(stream, message->bed->index);
    if (!replayed)
        queue_event(stream, message);
    if (stream->events.bytes > MAX_EVENT_BYTES)
        give_up_on(stream);
    else if (urgent || (bytes_before && stream->events.bytes > bytes_before))
        stream->transport.wake(stream->transport.context);
}

static void spread_event(void *streams, const struct bus_message *message)
{
    struct stream *stream;
    LIST_FOREACH (stream, &((struct streams *)streams)->all, link)
        if (!stream->overrun)
            offer_event(stream, message);
}

static void spread_wave(void *context, struct bus_bed *bed, const void *record, size_t size)
{
    struct streams *streams = context;
    struct stream *stream;
    LIST_FOREACH (stream, &streams->all, link) {
        if (stream->overrun || bed->index >= stream->interest_count || !stream->interests[bed->index].waves)
            continue;
        if (stream->waves.bytes >= MAX_WAVE_BYTES) { /* drop the oldest, since the wave must show the present */
            struct message *oldest = backlog_take(&stream->waves);
            streams->dropped_waves += oldest->records;
            free(oldest);
        }
        backlog_add(&stream->waves, record, size, streams->flushes);
    }
}

void streams_start(struct streams *streams, struct bus *bus)
{
    *streams = (struct streams){.bus = bus};
    bus_listen(bus, &(struct bus_listener){streams, spread_event, spread_wave});
}

void streams_flush(struct streams *streams)
{
    struct stream *stream, *worst = NULL;
    size_t total_bytes = 0;
    streams->flushes++;
    LIST_FOREACH (stream, &streams->all, link) {
        const struct message *oldest = STAILQ_FIRST(&stream->events.messages);
        if (oldest && streams->flushes - oldest->started > MAX_LAG_FLUSHES)
            give_up_on(stream);
        else if (oldest || stream->waves.bytes)
            stream->transport.wake(stream->transport.context);
        total_bytes += stream->events.bytes;
    }
    while (total_bytes > MAX_TOTAL_BYTES) {
        LIST_FOREACH (stream, &streams->all, link)
            if (!worst || stream->events.bytes > worst->events.bytes)
                worst = stream;
        total_bytes -= worst->events.bytes;
        give_up_on(worst);
    }
}

static void stop_watching(struct stream *stream)
{
    json_decref(stream->wave_beds);
    stream->wave_beds = NULL;
    apply_choices(stream);
    stream->interest_count = 0;
}

void streams_stop(struct streams *streams)
{
    struct stream *stream;
    LIST_FOREACH (stream, &streams->all, link)
        stop_watching(stream);
    bus_unlisten(streams->bus, streams);
}

struct stream *stream_open(struct streams *streams, const struct stream_transport *transport)
{
    struct stream *stream = NEW(struct stream);
    *stream = (struct stream){.streams = streams, .transport = *transport};
    backlog_start(&stream->events, true);
    backlog_start(&stream->waves, false);
    LIST_INSERT_HEAD(&streams->all, stream, link);
    meet_new_beds(stream);
    start_snapshot(stream);
    return stream;
}

void stream_close(struct stream *stream)
{
    LIST_REMOVE(stream, link);
    stop_watching(stream);
    backlog_clear(&stream->events);
    backlog_clear(&stream->waves);
    json_decref(stream->event_beds);
    free(stream->interests);
    free(stream);
}

static bool check_choice(json_t *choice, struct error *error)
{
    const char *key;
    json_t *names;
    json_object_foreach (choice, key, names) {
        if (strcmp(key, "beds") != 0 && strcmp(key, "waves") != 0)
            return error_set(error, "a message may hold only beds and waves");
        bool are_names = json_is_array(names) || json_is_null(names);
        for (size_t i = 0; i < json_array_size(names); i++)
            are_names &= json_is_string(json_array_get(names, i));
        if (!are_names)
            return error_set(error, "%s must be a list of beds' names, or null", key);
    }
    if (json_array_size(json_object_get(choice, "waves")) > MAX_WATCHED_BEDS)
        return error_set(error, "waves may name at most %d beds", MAX_WATCHED_BEDS);
    return true;
}

static void replace_set(json_t **set, const json_t *names)
{
    if (!names)
        return;
    json_decref(*set);
    *set = json_is_null(names) ? NULL : must_have(json_object());
    for (size_t i = 0; i < json_array_size(names); i++)
        json_object_set_new(*set, json_string_value(json_array_get(names, i)), json_true());
}

bool stream_choose(struct stream *stream, const char *text, size_t size, struct error *error)
{
    json_t *choice = request_parse_object(text, size, error);
    bool ok = choice && check_choice(choice, error);
    if (ok && !stream->overrun) {
        replace_set(&stream->event_beds, json_object_get(choice, "beds"));
        replace_set(&stream->wave_beds, json_object_get(choice, "waves"));
        meet_new_beds(stream);
        apply_choices(stream);
        if (json_object_get(choice, "beds"))
            start_snapshot(stream);
    }
    json_decref(choice);
    return ok;
}

struct message *stream_take(struct stream *stream)
{
    if (stream->overrun)
        return NULL;
    if (stream->snapshot)
        continue_snapshot(stream);
    struct message *message = backlog_take(stream->events.bytes ? &stream->events : &stream->waves);
    if (stream->snapshot || stream->events.bytes || stream->waves.bytes)
        stream->transport.wake(stream->transport.context);
    return message;
}
