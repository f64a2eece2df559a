/* What the rows above a table's data say. */
#pragma once

#include "record/table.h"

/* Splits "ECG (mV)", "ECG [mV]", "ECG/mV" or "ecg_mv" into name and unit. */
void heading_name_column(struct column *column, const char *cell);
bool heading_names_time(const char *name);
/* Whether the cell, or any in the row, has the usual name of a time or a signal. */
bool heading_is_known_name(const char *cell);
bool heading_is_known(const struct rows *rows);
/* Whether the row is one of units, or a rule of dashes. */
bool heading_is_units(const struct rows *rows);
void heading_take_units(const struct rows *rows, struct column *columns);
/* The sample rate that a title row states, or 0. */
double heading_stated_rate_hz(const struct rows *rows);
/* 0 if the word is no unit of time. */
double seconds_per_unit(const char *unit);
