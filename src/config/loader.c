#include "config/loader.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct config_fault {
    struct config_fault *next;
    struct location location;
    size_t number;
    const char *message;
};

const char *section_kind_name(enum section_kind kind)
{
    static const char *const NAMES[SECTION_KINDS] = {"server",  "storage", "mqtt",   "hl7",
                                                     "profile", "bed",     "device", "webhook"};
    return NAMES[kind];
}

void loader_file_fault(struct loader *loader, struct location location, const char *message)
{
    struct config_fault *fault = arena_array(&loader->scratch, 1, sizeof *fault);
    char *copy = arena_printf(&loader->scratch, "%s", message);
    if (!fault || !copy)
        return;
    for (char *at = copy; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
    *fault = (struct config_fault){loader->faults, location, loader->fault_count++, copy};
    loader->faults = fault;
}

void loader_fault(struct loader *loader, struct location location, const char *format, ...)
{
    char message[1024];
    snprintf(message, sizeof message, "%s:%ld: ", location.file, location.line);
    size_t used = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + used, sizeof message - used, format, arguments);
    va_end(arguments);
    loader_file_fault(loader, location, message);
}

static int compare_faults(const void *left, const void *right)
{
    const struct config_fault *a = left, *b = right;
    if (a->location.file_number != b->location.file_number)
        return a->location.file_number - b->location.file_number;
    if (a->location.line != b->location.line)
        return a->location.line < b->location.line ? -1 : 1;
    return a->number < b->number ? -1 : 1;
}

void loader_report(struct loader *loader, void (*report)(void *context, const char *message), void *context)
{
    struct config_fault *sorted = arena_array(&loader->scratch, loader->fault_count, sizeof *sorted);
    if (!sorted)
        return;
    for (const struct config_fault *fault = loader->faults; fault; fault = fault->next)
        sorted[fault->number] = *fault;
    qsort(sorted, loader->fault_count, sizeof *sorted, compare_faults);
    for (size_t i = 0; i < loader->fault_count; i++)
        report(context, sorted[i].message);
}

const struct setting *section_entry(const struct section *section, const char *key)
{
    for (const struct setting *entry = section ? section->entries : NULL; entry; entry = entry->next)
        if (strcmp(entry->key, key) == 0)
            return entry;
    return NULL;
}

struct location loader_location(const struct loader *loader, const struct section *section, const char *key)
{
    const struct setting *entry = section_entry(section, key);
    return entry ? entry->location : section ? section->location : loader->start;
}

char *loader_path(struct loader *loader, const char *path)
{
    while (strncmp(path, "./", 2) == 0)
        path += 2;
    int folder_length = *path == '/' ? 0 : (int)(strrchr(loader->path, '/') + 1 - loader->path);
    return arena_printf(loader->kept, "%.*s%s", folder_length, loader->path, path);
}
