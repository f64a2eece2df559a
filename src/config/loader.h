/* What the parts of config_load share: the sections as they were written, and the faults found so far. */
#pragma once

#include "config/arena.h"
#include "config/config.h"

struct location {
    const char *file;
    int file_number; /* in the order of reading */
    long line;       /* 0 for the whole file */
};

struct setting {
    struct setting *next;
    struct location location;
    const char *key; /* in lower case */
    const char *value;
};

enum section_kind {
    SECTION_SERVER,
    SECTION_STORAGE,
    SECTION_MQTT,
    SECTION_HL7,
    SECTION_PROFILE,
    SECTION_BED,
    SECTION_DEVICE,
    SECTION_WEBHOOK,
    SECTION_KINDS
};

/* The parts of a section without a name, such as [server], are joined into one. No key is in a section twice. */
struct section {
    struct section *next; /* of its kind, as written */
    struct location location;
    enum section_kind kind;
    const char *name;
    struct setting *entries;
};

struct section_list {
    struct section *first, *last;
    size_t count;
};

struct loader {
    struct config *config;
    struct arena *kept;   /* lives as long as the config */
    struct arena scratch; /* lives for the load */
    const char *path;     /* of the main file, absolute */
    struct location start;
    struct section_list sections[SECTION_KINDS];
    struct config_fault *faults;
    size_t fault_count;
};

void loader_fault(struct loader *loader, struct location location, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* A fault that is a complete message, from a file that could not be read. */
void loader_file_fault(struct loader *loader, struct location location, const char *message);
/* In the order of the files and their lines. */
void loader_report(struct loader *loader, void (*report)(void *context, const char *message), void *context);

/* NULL if the section is NULL or lacks the key. */
const struct setting *section_entry(const struct section *section, const char *key);
/* Of the key, or else of the section, or else of the main file's first line. */
struct location loader_location(const struct loader *loader, const struct section *section, const char *key);
/* Resolved against the main file's folder, and kept. */
char *loader_path(struct loader *loader, const char *path);

/* The stages of a load, in order. */
void load_text(struct loader *loader, const char *path, int file_number);
void load_services(struct loader *loader);
void load_profiles(struct loader *loader);
void load_ward(struct loader *loader);
void load_webhooks(struct loader *loader);

const char *section_kind_name(enum section_kind kind);
