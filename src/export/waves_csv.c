#include "export/grid.h"

#include <math.h>

static void write_header(const struct grid *grid, FILE *out)
{
    fputs("time_s", out);
    for (const struct grid_source *source = grid->source; source < grid->source + SOURCE_COUNT; source++) {
        for (int i = 0; i < source->format.channels; i++) {
            char name[32];
            grid_signal_name(source, i, name, sizeof name);
            fprintf(out, ",%s%s", name, source->format.calibrated ? " (mV)" : "");
        }
    }
    fputs("\r\n", out);
}

static void write_frame(const struct signal_format *format, const float *counts, FILE *out)
{
    for (int i = 0; i < format->channels; i++) {
        const struct signal_channel *channel = &format->channel[i];
        putc(',', out);
        if (!isnan(counts[i]))
            fprintf(out, "%.7g", (double)(counts[i] - channel->zero_count) * channel->unit_per_count + 0.0);
    }
}

static bool write_rows(struct grid *grid, FILE *out, struct error *error)
{
    int rate_hz = (int)fmax(grid->source[SOURCE_ECG].rate_hz, grid->source[SOURCE_PPG].rate_hz);
    double first_s = (double)grid->start_s - grid->encounter_start_s;
    write_header(grid, out);
    for (int64_t second = 0; second < grid->seconds && !ferror(out); second++) {
        const float *frames[SOURCE_COUNT];
        if (!grid_read_second(grid, second, frames, error))
            return false;
        for (int frame = 0; frame < rate_hz; frame++) {
            fprintf(out, "%.5f", first_s + (double)second + (double)frame / rate_hz);
            for (int source = 0; source < SOURCE_COUNT; source++) {
                const struct signal_format *format = &grid->source[source].format;
                if (frames[source])
                    write_frame(format, frames[source] + frame * format->channels, out);
            }
            fputs("\r\n", out);
        }
    }
    return true;
}

bool export_waves_csv(const struct export_request *request, FILE *out, struct error *error)
{
    struct grid grid;
    bool written = grid_open(&grid, request, GRID_ONE_RATE, error) && write_rows(&grid, out, error);
    grid_close(&grid);
    return written;
}
