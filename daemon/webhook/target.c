#include "webhook/target.h"

#include "link/link.h"
#include "link/outbox_rows.h"
#include "util/clock.h"
#include "util/memory.h"

/* An idle target is connected to this often, so that staff learn of a dead one before an emergency needs it. */
static const double TRIAL_EVERY_S = 60, TRIAL_WHILE_FAILING_S = 5;

static double unix_offset_s(void)
{
    return clock_unix_s() - clock_steady_s();
}

static void append(struct target *target, struct delivery *delivery)
{
    struct delivery **last = &target->deliveries;
    while (*last)
        last = &(*last)->next;
    *last = delivery;
}

static struct delivery *find(const struct target *target, int64_t alert_id)
{
    struct delivery *delivery = target->deliveries;
    while (delivery && delivery->alert.id != alert_id)
        delivery = delivery->next;
    return delivery;
}

static void save(const struct target *target, const struct delivery *delivery)
{
    char *json = delivery_json(delivery, unix_offset_s());
    outbox_row_put(target->services->link.store, target->lane, delivery->alert.id, delivery->alert.encounter, json);
    free(json);
}

static void restore(void *target, const json_t *row)
{
    struct delivery *delivery = NEW(struct delivery);
    if (delivery_read(row, unix_offset_s(), clock_steady_s(), delivery))
        append(target, delivery);
    else
        free(delivery);
}

struct target *target_new(const struct target_services *services, const struct webhook_config *config, sqlite3 *db)
{
    struct target *target = NEW(struct target);
    *target = (struct target){
        .services = services, .config = config, .lane = outbox_lane_named(config->name), .failing_since_s = NAN};
    if (db)
        outbox_rows_read(db, target->lane, restore, target);
    return target;
}

void target_free(struct target *target)
{
    if (target->sending.transfer)
        http_transfer_cancel(target->sending.transfer);
    for (struct delivery *delivery; (delivery = target->deliveries); free(delivery))
        target->deliveries = delivery->next;
    free(target);
}

static void set_fault(struct target *target, const char *failure)
{
    const struct webhook_config *config = target->config;
    char part[CONFIG_NAME_CAPACITY + 16], reason[ALERT_REASON_CAPACITY];
    snprintf(part, sizeof part, "webhook %s", config->name);
    snprintf(reason, sizeof reason, "Alerts may not reach '%s': %s. Watch the screen, and tell the admin", config->name,
             failure ? failure : "");
    target->raising_fault = true;
    faults_set(target->services->link.faults, part, CONDITION_LINK_LOST, failure ? reason : NULL);
    target->raising_fault = false;
}

void target_retire(struct target *target)
{
    set_fault(target, NULL);
    for (const struct delivery *delivery = target->deliveries; delivery; delivery = delivery->next)
        outbox_row_remove(target->services->link.store, target->lane, delivery->alert.id);
}

const char *target_obstacle(const struct target *target)
{
    if (!target->services->client)
        return "libcurl is not installed";
    return target->config->secret_file && !target->config->secret ? "hrtd may not read its secret_file" : NULL;
}

static void note_health(struct target *target, const struct http_result *result)
{
    bool works = result->outcome == HTTP_ACCEPTED;
    target->failing_since_s = works ? NAN : fmin(target->failing_since_s, clock_steady_s());
    target->next_trial_s = clock_steady_s() + (works ? TRIAL_EVERY_S : TRIAL_WHILE_FAILING_S);
    if (!works)
        target->last_failure = *result;
}

void target_note_result(struct target *target, const struct http_result *result)
{
    (*(result->outcome == HTTP_ACCEPTED ? &target->delivered : &target->failed))++;
    note_health(target, result);
}

static void send_next(struct target *target);

static void on_sent(void *context, const struct http_result *result)
{
    struct target *target = context;
    struct delivery *delivery = target->sending.delivery;
    target->sending.transfer = NULL;
    target->sending.delivery = NULL;
    if (delivery) {
        enum message_state told = delivery->told;
        delivery_note_result(delivery, target->sending.state, target->sending.call, result, clock_steady_s());
        if (result->outcome == HTTP_ACCEPTED || delivery->told != told)
            save(target, delivery);
        target_note_result(target, result);
    } else {
        note_health(target, result);
    }
    send_next(target);
}

/* Alerts go before follow-ups, and the gravest first. Among equals, one that keeps failing must not block the others.
 */
static struct delivery *most_urgent(const struct target *target, double now_s, enum message_state *state)
{
    struct delivery *best = NULL;
    int best_rank = -1;
    for (struct delivery *each = target->deliveries; each; each = each->next) {
        enum message_state next = delivery_next_message(each, target->config, now_s);
        int rank = next == MESSAGE_RAISED ? 1 + (int)each->alert.priority : 0;
        if (next == MESSAGE_NONE || now_s < each->retry_at_s || delivery_is_done(each, target->config, now_s))
            continue;
        if (!best || rank > best_rank || (rank == best_rank && each->failures < best->failures)) {
            best = each;
            best_rank = rank;
            *state = next;
        }
    }
    return best;
}

static void send_next(struct target *target)
{
    const struct webhook_config *config = target->config;
    if (target->sending.delivery || target_obstacle(target))
        return;
    enum message_state state = MESSAGE_NONE;
    struct delivery *delivery = most_urgent(target, clock_steady_s(), &state);
    if (!delivery)
        return;
    if (target->sending.transfer) /* a trial connection gives way */
        http_transfer_cancel(target->sending.transfer);
    struct message message = {state,
                              &delivery->alert,
                              delivery->bed[0] ? delivery->bed : NULL,
                              same_text(delivery->unit, BUS_NO_UNIT) ? NULL : delivery->unit,
                              config->names && state == MESSAGE_RAISED ? &delivery->patient : NULL,
                              target->services->page_url};
    target->sending.delivery = delivery;
    target->sending.state = state;
    target->sending.call = delivery->calls;
    target->sending.transfer =
        message_post(target->services->client, config, &message, config->timeout_s, on_sent, target);
}

/* A connection cannot show that a server which refused a message would now take one. */
static void try_connection(struct target *target, double now_s)
{
    const struct webhook_config *config = target->config;
    bool shows_recovery = isnan(target->failing_since_s) || target->last_failure.outcome == HTTP_NOT_CONNECTED;
    if (target->sending.transfer || now_s < target->next_trial_s || !shows_recovery || target_waiting(target) ||
        target_obstacle(target))
        return;
    struct http_request request = {config->origin, NULL, NULL, config->tls_ca, config->proxy, config->timeout_s};
    target->sending.transfer = http_client_post(target->services->client, &request, on_sent, target);
}

/* The station's own alerts belong to every unit. */
static void note_place(const struct target *target, const struct bus_bed *bed, const struct alert *alert,
                       struct delivery *delivery)
{
    const struct bed_status *status = bus_status(bed);
    text_copy(delivery->bed, sizeof delivery->bed, bed->name ? bed->name : "");
    if (status)
        text_copy(delivery->unit, sizeof delivery->unit, bus_unit(bed));
    if (status && target->config->names && status->encounter.id == alert->encounter)
        delivery->patient = status->encounter.patient;
    delivery->passes_filter = alert->priority >= target->config->priority &&
                              (!bed->name || webhook_takes_unit(target->config, delivery->unit));
}

static bool stands_for(const struct alert *heir, const struct alert *alert)
{
    return heir->id == alert->replaced_by ||
           (alert->hidden && heir->encounter == alert->encounter && heir->condition < alert->condition &&
            alert->condition < CONDITION_COUNT && condition_hides(heir->condition, alert->condition));
}

/* Otherwise a VT that came again each half minute, or turned into VF, would start the chain anew. */
static void hand_on_wait(const struct target *target, const struct delivery *unanswered)
{
    for (struct delivery *heir = target->deliveries; heir; heir = heir->next) {
        if (stands_for(&heir->alert, &unanswered->alert)) {
            heir->waiting_since_s = fmin(heir->waiting_since_s, unanswered->waiting_since_s);
            save(target, heir);
        }
    }
}

static void take_alert(void *context, const struct bus_message *message)
{
    struct target *target = context;
    if (message->event->type != EVENT_ALERT)
        return;
    struct alert alert = *message->event->alert;
    if (target->raising_fault)
        target->fault_alert = alert.id;
    struct delivery fresh = {0}, *known = find(target, alert.id), *delivery = known ? known : &fresh;
    if (known) /* A release 1 node hands an open alert on to the bed's next patient. */
        alert.encounter = known->alert.encounter;
    bool calling = delivery_is_calling(delivery);
    note_place(target, message->bed, &alert, delivery);
    delivery_take_alert(delivery, &alert, calling, clock_steady_s());
    if (!delivery->calls || alert.id == target->fault_alert)
        return;
    if (!known)
        append(target, memcpy(NEW(struct delivery), &fresh, sizeof fresh));
    save(target, delivery);
    if (calling)
        hand_on_wait(target, delivery);
}

static void follow_identity(const struct target *target, const struct encounter *encounter)
{
    for (struct delivery *each = target->deliveries; each; each = each->next) {
        if (each->alert.open && each->alert.encounter == encounter->id) {
            each->patient = encounter->patient;
            save(target, each);
        }
    }
}

void target_take_event(struct target *target, const struct bus_message *message)
{
    if (message->event->type == EVENT_ENCOUNTER && target->config->names)
        follow_identity(target, message->event->record);
    take_alert(target, message);
}

void target_catch_up(struct target *target)
{
    const struct bus *bus = target->services->link.bus;
    for (struct delivery *each = target->deliveries; each; each = each->next) {
        if (!each->alert.open || bus_open_alert(bus, each->alert.id))
            continue;
        struct alert forgotten = each->alert;
        alert_close(&forgotten, &(struct closure){CLOSED_BY_RESTART, NULL, clock_unix_s()});
        delivery_take_alert(each, &forgotten, false, clock_steady_s());
        save(target, each);
    }
    for (size_t i = 0; i < bus_bed_count(bus); i++)
        bus_snapshot(bus_bed_at(bus, i), take_alert, target);
}

static void drop_finished(struct target *target, double now_s)
{
    for (struct delivery **link = &target->deliveries, *each; (each = *link);) {
        if (each == target->sending.delivery || !delivery_is_done(each, target->config, now_s)) {
            link = &each->next;
            continue;
        }
        outbox_row_remove(target->services->link.store, target->lane, each->alert.id);
        *link = each->next;
        free(each);
    }
}

void target_advance(struct target *target)
{
    double now_s = clock_steady_s();
    drop_finished(target, now_s);
    send_next(target);
    try_connection(target, now_s);
    bool lost = now_s - target->failing_since_s >= LINK_LOST_AFTER_S;
    set_fault(target, target_obstacle(target) ? target_obstacle(target) : lost ? target->last_failure.failure : NULL);
}

size_t target_waiting(const struct target *target)
{
    size_t count = 0;
    for (const struct delivery *each = target->deliveries; each; each = each->next)
        count += delivery_next_message(each, target->config, clock_steady_s()) != MESSAGE_NONE;
    return count;
}
