/* Prometheus' text format. */
#pragma once

#include <stdio.h>
#include <string.h>

/* A name that ends in _total is a counter, any other a gauge. */
static inline void metric_declare(FILE *out, const char *name, const char *help)
{
    const char *suffix = strrchr(name, '_');
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, strcmp(suffix, "_total") == 0 ? "counter" : "gauge");
}

static inline void metric_write(FILE *out, const char *name, const char *help, double value)
{
    metric_declare(out, name, help);
    fprintf(out, "%s %.15g\n", name, value);
}

static inline void metric_write_labelled(FILE *out, const char *name, const char *label, const char *text, double value)
{
    fprintf(out, "%s{%s=\"", name, label);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\' || *text == '\n')
            fputc('\\', out);
        fputc(*text == '\n' ? 'n' : *text, out);
    }
    fprintf(out, "\"} %.15g\n", value);
}
