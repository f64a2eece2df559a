#include "rhythm/recurrence.h"

#include "dsp/moments.h"

/* Fewer than a minute's intervals leave too few vectors for lines to form. */
enum { DIMENSION = 10, SHORTEST_LINE = 2, FEWEST_INTERVALS = 50 };

/* Whole tenths of a millisecond make the sliding sums below exact. */
enum { STEPS_PER_MS = 10 };

/* Counts by length the runs of recurrent points on the diagonal `offset` above the main one. */
static void count_lines(const int64_t *x, int vectors, int offset, int64_t squared_radius, int *lines)
{
    const int64_t *y = x + offset;
    int64_t distance = 0;
    for (int i = 0; i < DIMENSION - 1; i++)
        distance += (x[i] - y[i]) * (x[i] - y[i]);
    int length = 0;
    for (int i = 0; i < vectors - offset; i++) {
        int64_t entering = x[i + DIMENSION - 1] - y[i + DIMENSION - 1];
        distance += entering * entering;
        if (distance <= squared_radius) {
            length++;
        } else if (length) {
            lines[length]++;
            length = 0;
        }
        distance -= (x[i] - y[i]) * (x[i] - y[i]);
    }
    lines[length]++;
}

/* `lines` covers one triangle of the plot. The main diagonal counts for REC alone. */
static void summarise(const int *lines, int vectors, struct recurrence *result)
{
    int points = lines[1];
    int long_lines = 0;
    result->lmax = lines[1] > 0;
    for (int length = SHORTEST_LINE; length < vectors; length++) {
        points += length * lines[length];
        long_lines += lines[length];
        if (lines[length])
            result->lmax = length;
    }
    result->entropy = 0;
    for (int length = SHORTEST_LINE; length < vectors; length++) {
        if (lines[length]) {
            double share = (double)lines[length] / long_lines;
            result->entropy -= share * log(share);
        }
    }
    result->rec_percent = 100.0 * (2 * points + vectors) / (vectors * vectors);
    result->det_percent = points ? 100.0 * (points - lines[1]) / points : NAN;
}

void recurrence_of(const struct history *history, double now_s, struct recurrence *result)
{
    int64_t steps[RECURRENCE_MAX_INTERVALS];
    int first = RECURRENCE_MAX_INTERVALS;
    int beats = history_count_since(history, now_s - RECURRENCE_WINDOW_S);
    for (int back = 0; back < beats && first; back++) {
        double ms = history_normal_ms(history, back);
        if (is_sinus_length(ms))
            steps[--first] = (int64_t)(ms * STEPS_PER_MS + 0.5);
    }
    int count = RECURRENCE_MAX_INTERVALS - first;
    *result =
        (struct recurrence){.radius_ms = NAN, .rec_percent = NAN, .det_percent = NAN, .lmax = NAN, .entropy = NAN};
    if (count < FEWEST_INTERVALS)
        return;

    struct moments moments = {0};
    for (int i = 0; i < count; i++) {
        moments_add(&moments, (double)steps[first + i]);
        result->intervals_ms[i] = (float)steps[first + i] / STEPS_PER_MS;
    }
    double radius = sqrt(DIMENSION) * moments_sd(&moments);
    result->count = count;
    result->radius_ms = radius / STEPS_PER_MS;

    int lines[RECURRENCE_MAX_INTERVALS] = {0};
    int vectors = count - DIMENSION + 1;
    for (int offset = 1; offset < vectors; offset++)
        count_lines(steps + first, vectors, offset, (int64_t)(radius * radius), lines);
    summarise(lines, vectors, result);
}
