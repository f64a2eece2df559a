#include "rhythm/recurrence.h"

#include "dsp/moments.h"
#include "dsp/simd.h"

/* Fewer than a minute's intervals leave too few vectors for lines to form. */
enum { DIMENSION = 10, SHORTEST_LINE = 2, FEWEST_INTERVALS = 50 };

/* Whole tenths of a millisecond keep the sliding sums below exact, up to distances of 400 ms. */
enum { STEPS_PER_MS = 10 };

static float4 squared_differences(const float *x, int offset)
{
    float4 difference = float4_load(x + offset) - *x;
    return difference * difference;
}

static bool any(mask4 values)
{
    uint64_t halves[2];
    memcpy(halves, &values, sizeof halves);
    return halves[0] | halves[1];
}

static void end_lines(mask4 lengths, int *lines)
{
    lines[lengths[0]]++;
    lines[lengths[1]]++;
    lines[lengths[2]]++;
    lines[lengths[3]]++;
}

/* Counts by length the runs of recurrent points on four diagonals, from `offset` above the main one. Each is a point
 * shorter than the last, so NANs must follow `x`. */
static void count_lines(const float *x, int vectors, int offset, float squared_radius, int *lines)
{
    float4 squares[RECURRENCE_MAX_INTERVALS];
    float4 distance = {0};
    mask4 length = {0};
    for (int i = 0; i < DIMENSION - 1; i++)
        distance += squares[i] = squared_differences(x + i, offset);
    for (int i = 0; i < vectors - offset; i++) {
        distance += squares[i + DIMENSION - 1] = squared_differences(x + i + DIMENSION - 1, offset);
        mask4 recurs = distance <= squared_radius;
        if (any(length & ~recurs))
            end_lines(length & ~recurs, lines);
        length = (length + 1) & recurs;
        distance -= squares[i];
    }
    end_lines(length, lines);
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
    float steps[RECURRENCE_MAX_INTERVALS + SIMD_WIDTH];
    float4_store(steps + RECURRENCE_MAX_INTERVALS, float4_all(NAN));
    int first = RECURRENCE_MAX_INTERVALS;
    int beats = history_count_since(history, now_s - RECURRENCE_WINDOW_S);
    for (int back = 0; back < beats && first; back++) {
        double ms = history_normal_ms(history, back);
        if (is_sinus_length(ms))
            steps[--first] = (float)lrint(ms * STEPS_PER_MS);
    }
    int count = RECURRENCE_MAX_INTERVALS - first;
    *result =
        (struct recurrence){.radius_ms = NAN, .rec_percent = NAN, .det_percent = NAN, .lmax = NAN, .entropy = NAN};
    if (count < FEWEST_INTERVALS)
        return;

    struct moments moments = {0};
    for (int i = 0; i < count; i++) {
        moments_add(&moments, steps[first + i]);
        result->intervals_ms[i] = steps[first + i] / STEPS_PER_MS;
    }
    double radius = sqrt(DIMENSION) * moments_sd(&moments);
    result->count = count;
    result->radius_ms = radius / STEPS_PER_MS;

    int lines[RECURRENCE_MAX_INTERVALS] = {0};
    int vectors = count - DIMENSION + 1;
    for (int offset = 1; offset < vectors; offset += SIMD_WIDTH)
        count_lines(steps + first, vectors, offset, (float)floor(radius * radius), lines);
    summarise(lines, vectors, result);
}
