/* A temporary folder to work in, for tests and fuzz targets that need files. Any failure aborts. */
#pragma once

#include <stddef.h>

/* Makes it the working directory. */
void scratch_enter(void);
/* Removes it with all that it holds. */
void scratch_leave(void);
void scratch_write(const char *name, const void *bytes, size_t size);
