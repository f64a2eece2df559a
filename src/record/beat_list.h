/* A table with one row for each ECG beat: its time and its label. */
#pragma once

#include "record/record.h"
#include "record/table.h"

struct beat_list;

bool beat_list_fits(const struct table *table);
/* Takes over the table, also on failure. `rate_hz` serves a list that is timed in samples. */
struct beat_list *beat_list_open(struct table *table, double rate_hz, struct error *error);
void beat_list_close(struct beat_list *list);
enum record_step beat_list_read(struct beat_list *list, const struct record_sink *sink, struct error *error);
double beat_list_progress(const struct beat_list *list);
