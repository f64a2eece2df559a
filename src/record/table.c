#include "record/beat_list.h"
#include "record/csv_samples.h"
#include <stdio.h>
struct table *table_open(const char *path, struct error *error)
{
    return (struct table *)text_open(path, error);
}
void table_close(struct table *table)
{
    text_close((struct text_file *)table);
}
bool beat_list_fits(const struct table *table)
{
    return table;
}
struct beat_list *beat_list_open(struct table *table, double rate_hz, struct error *error)
{
    (void)rate_hz;
    (void)error;
    return (struct beat_list *)table;
}
void beat_list_close(struct beat_list *list)
{
    text_close((struct text_file *)list);
}
double beat_list_progress(const struct beat_list *list)
{
    return text_progress((const struct text_file *)list);
}
enum record_step beat_list_read(struct beat_list *list, const struct record_sink *sink, struct error *error)
{
    char *line, label;
    enum text_step step = text_read_line((struct text_file *)list, &line, error);
    if (step != TEXT_LINE)
        return step == TEXT_END ? RECORD_END : RECORD_FAILED;
    struct beat beat = {.quality = 1};
    if (sscanf(line, "%lf,%c", &beat.t_s, &label) == 2) {
        beat.label = (enum beat_label)label;
        sink->beat(sink->signal.context, &beat);
    }
    return RECORD_MORE;
}
struct reader *csv_samples_open(struct table *table, double rate_hz, struct error *error)
{
    (void)rate_hz;
    table_close(table);
    error_set(error, "CSV samples are not read yet");
    return NULL;
}
struct reader *edf_open(const char *path, struct error *error)
{
    error_set(error, "%s: EDF is not read yet", path);
    return NULL;
}
