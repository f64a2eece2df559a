#include "rhythm/force.h"

#include "dsp/rank.h"

/* The paper's segment and exclusions. */
static const double WINDOW_S = 300;
static const double SHORTEST_INTERVAL_MS = 200;
static const double LONGEST_INTERVAL_MS = 2000;
enum { FEWEST_INTERVALS = 180, TRIMMED_PERCENT = 2 };

enum { PRE, PRE_PRE, ONSET_DIFFERENCE, COLUMNS };

struct points {
    int count;
    float column[COLUMNS][HISTORY_CAPACITY];
    double amplitudes;
};

/* Pulses that follow one another without a gap, oldest first. */
struct pulse_run {
    int count;
    struct upstroke_marks marks[HISTORY_CAPACITY];
    double step_ms[HISTORY_CAPACITY]; /* from the steepest point before */
};

static double knot(const struct pulse_run *run, int i)
{
    return run->marks[i].steepest_level;
}

/* The second derivatives of the natural cubic spline through the knots, by the Thomas algorithm. */
static void fit_spline(const struct pulse_run *run, double *bend)
{
    const double *h = run->step_ms;
    double upper[HISTORY_CAPACITY];
    int last = run->count - 1;
    upper[0] = bend[0] = bend[last] = 0;
    double slope = (knot(run, 1) - knot(run, 0)) / h[1];
    for (int i = 1; i < last; i++) {
        double earlier_slope = slope;
        slope = (knot(run, i + 1) - knot(run, i)) / h[i + 1];
        double turn = slope - earlier_slope;
        double pivot = 2 * (h[i] + h[i + 1]) - h[i] * upper[i - 1];
        upper[i] = h[i + 1] / pivot;
        bend[i] = (6 * turn - h[i] * bend[i - 1]) / pivot;
    }
    for (int i = last; i > 1; i--)
        bend[i - 1] -= upper[i - 1] * bend[i];
}

static double rise_ms(const struct pulse_run *run, int i)
{
    return run->marks[i].steepest_ms - run->marks[i].onset_ms;
}

static inline double detrended_onset(const struct pulse_run *run, const double *bend, int i)
{
    double h = run->step_ms[i];
    double a = rise_ms(run, i) / h;
    double b = 1 - a;
    double trend = a * knot(run, i - 1) + b * knot(run, i) +
                   ((a * a * a - a) * bend[i - 1] + (b * b * b - b) * bend[i]) * h * h / 6;
    return run->marks[i].onset_level - trend;
}

/* From onset to onset; NAN outside the paper's bounds. */
static double onset_interval_ms(const struct pulse_run *run, int i)
{
    double ms = run->step_ms[i] - rise_ms(run, i) + rise_ms(run, i - 1);
    return ms >= SHORTEST_INTERVAL_MS && ms <= LONGEST_INTERVAL_MS ? ms : NAN;
}

static void add_run(const struct pulse_run *run, struct points *points)
{
    if (run->count < 3)
        return;
    double bend[HISTORY_CAPACITY];
    fit_spline(run, bend);
    double onset = detrended_onset(run, bend, 1);
    double pre_ms = onset_interval_ms(run, 1);
    for (int i = 2; i < run->count; i++) {
        double earlier_onset = onset;
        onset = detrended_onset(run, bend, i);
        double pre_pre_ms = pre_ms;
        pre_ms = onset_interval_ms(run, i);
        if (!isfinite(pre_ms + pre_pre_ms + onset + earlier_onset))
            continue;
        points->column[PRE][points->count] = pre_ms;
        points->column[PRE_PRE][points->count] = pre_pre_ms;
        points->column[ONSET_DIFFERENCE][points->count++] = onset - earlier_onset;
        points->amplitudes += 2 * (knot(run, i) - run->marks[i].onset_level); /* steepest about half way up */
    }
}

/* Returns whether the window holds a premature beat. */
static bool collect(const struct history *history, const struct upstrokes *upstrokes, double now_s,
                    struct points *points)
{
    struct pulse_run run;
    bool premature = false;
    run.count = 0;
    for (int back = history_count_since(history, now_s - WINDOW_S) - 1; back >= 0; back--) {
        const struct past_beat *beat = history_at(history, back);
        premature |= beat->label == BEAT_V || beat->label == BEAT_S || beat->pulseless;
        const struct upstroke_marks *marks = &upstrokes->at[beat - history->beats];
        bool readable = beat->label != BEAT_Q && !isnan(marks->onset_level + marks->steepest_level);
        double step_ms =
            past_interval_ms(beat) + marks->steepest_ms - (run.count ? run.marks[run.count - 1].steepest_ms : 0);
        if (!readable || !(step_ms > 0)) {
            add_run(&run, points);
            run.count = 0;
        }
        if (readable) {
            run.marks[run.count] = *marks;
            run.step_ms[run.count++] = step_ms;
        }
    }
    add_run(&run, points);
    return premature;
}

static void correlate(const struct points *points, struct force_interval *result)
{
    uint16_t order[HISTORY_CAPACITY];
    rank_order(points->column[ONSET_DIFFERENCE], points->count, order);
    int trimmed = points->count * TRIMMED_PERCENT / 100;
    int count = points->count - 2 * trimmed;
    double pulse_height = points->amplitudes / points->count;
    result->plotted = count < FORCE_PLOT_POINTS ? count : FORCE_PLOT_POINTS;

    float ranks[COLUMNS][HISTORY_CAPACITY];
    for (int column = 0; column < COLUMNS; column++) {
        float kept[HISTORY_CAPACITY] = {0};
        for (int i = 0; i < count; i++)
            kept[i] = points->column[column][order[trimmed + i]];
        rank_values(kept, count, ranks[column]);
        for (int i = 0; i < result->plotted; i++)
            result->plot[i][column] =
                kept[i * count / result->plotted] / (column == ONSET_DIFFERENCE ? pulse_height : 1);
    }
    result->r_pre = rank_correlation(ranks[PRE], ranks[ONSET_DIFFERENCE], count);
    result->r_pre_pre = rank_correlation(ranks[PRE_PRE], ranks[ONSET_DIFFERENCE], count);
}

void force_interval_of(const struct history *history, const struct upstrokes *upstrokes, double now_s, bool in_af,
                       struct force_interval *result)
{
    struct points points;
    points.count = 0;
    points.amplitudes = 0;
    bool premature = collect(history, upstrokes, now_s, &points);
    *result = (struct force_interval){.n = points.count, .r_pre = NAN, .r_pre_pre = NAN};
    /* In AF a pulse alone cannot tell a premature beat from any other short interval. */
    if (points.count < FEWEST_INTERVALS)
        result->excluded = "few-intervals";
    else if (premature && !in_af)
        result->excluded = "premature-beats";
    else
        correlate(&points, result);
}
