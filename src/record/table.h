#pragma once
#include "base/text.h"
struct table;
struct table *table_open(const char *path, struct error *error);
void table_close(struct table *table);
