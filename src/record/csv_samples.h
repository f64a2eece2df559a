/* A table with one row for each sample. */
#pragma once

#include "record/reader.h"
#include "record/table.h"

/* Takes over the table, also on failure. `rate_hz` is 0 unless the user gave one. */
struct reader *csv_samples_open(struct table *table, double rate_hz, struct error *error);
