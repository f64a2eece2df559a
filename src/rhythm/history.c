#include "rhythm/history.h"

/* No rule accepts a longer interval, and its ticks would overflow. */
static const double LONGEST_INTERVAL_MS = 60000;

bool history_add(struct history *history, const struct beat *beat, double clock_s)
{
    history->broken |= beat->after_gap;
    if (beat->pulse == PULSE_NONE) {
        history->pulseless = (char)(history->pulseless ? BEAT_Q : beat->label);
        history->pulseless_unsure = beat->unsure_vpb;
        return false;
    }
    double interval_ms = (beat->t_s - history->last_stream_s) * 1000;
    bool whole = history->count && !history->broken && interval_ms >= 0 && interval_ms <= LONGEST_INTERVAL_MS;
    history->newest = (history->newest + 1) % HISTORY_CAPACITY;
    history->count += history->count < HISTORY_CAPACITY;
    history->beats[history->newest] = (struct past_beat){
        .clock_s = clock_s,
        .interval_ticks = whole ? (int32_t)lrint(interval_ms * HISTORY_TICKS_PER_MS) : -1,
        .label = (char)beat->label,
        .pulseless = history->pulseless,
        .unsure_vpb = history->pulseless ? history->pulseless_unsure : beat->unsure_vpb,
        .p_likeness_percent = (int8_t)(fabsf(beat->p_likeness) <= 1 ? 100 * beat->p_likeness : 0),
    };
    history->last_stream_s = beat->t_s;
    history->broken = false;
    history->pulseless = 0;
    return true;
}

void history_break(struct history *history)
{
    history->broken = true;
}

int history_count_since(const struct history *history, double clock_s)
{
    int low = 0;
    int high = history->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (history_at(history, middle)->clock_s > clock_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
