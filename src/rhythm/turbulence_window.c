#include "rhythm/turbulence.h"

static void drop_oldest(struct turbulence_window *window)
{
    window->oldest = (window->oldest + 1) % TURBULENCE_WINDOW_VPBS;
    window->count--;
}

void turbulence_window_add(struct turbulence_window *window, const struct tachogram *tachogram)
{
    if (window->count == TURBULENCE_WINDOW_VPBS) {
        if (tachogram->t_s < turbulence_window_at(window, 0)->t_s)
            return;
        drop_oldest(window);
    }
    int index = window->count++;
    for (; index > 0 && turbulence_window_at(window, index - 1)->t_s > tachogram->t_s; index--)
        window->tachograms[(window->oldest + index) % TURBULENCE_WINDOW_VPBS] =
            *turbulence_window_at(window, index - 1);
    window->tachograms[(window->oldest + index) % TURBULENCE_WINDOW_VPBS] = *tachogram;
}

const struct tachogram *turbulence_window_at(const struct turbulence_window *window, int index)
{
    return &window->tachograms[(window->oldest + index) % TURBULENCE_WINDOW_VPBS];
}

bool turbulence_window_expire(struct turbulence_window *window, double now_s)
{
    int before = window->count;
    while (window->count && window->tachograms[window->oldest].t_s < now_s - TURBULENCE_WINDOW_S)
        drop_oldest(window);
    return window->count < before;
}

struct turbulence_sums turbulence_window_sums(const struct turbulence_window *window)
{
    struct turbulence_sums sums = {0};
    for (int i = 0; i < window->count; i++)
        turbulence_add(&sums, turbulence_window_at(window, i));
    return sums;
}
