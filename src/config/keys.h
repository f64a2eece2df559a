/* Tables that say which keys a section has and where their values go. */
#pragma once

#include "config/loader.h"
#include "config/spelling.h"

enum key_type {
    KEY_TEXT,     /* char *; empty is as if it were not given, like the two below */
    KEY_PATH,     /* char * */
    KEY_FILE,     /* char *; the file must exist */
    KEY_SWITCH,   /* bool */
    KEY_INTEGER,  /* int */
    KEY_NUMBER,   /* double */
    KEY_PRIORITY, /* enum priority */
    KEY_ADDRESS,  /* struct address; the port may be ADDRESS_NO_PORT */
    KEY_SPECIAL,  /* the caller reads it */
    KEY_FAMILY,   /* the same, for all keys that begin with the name */
};

struct key {
    const char *name; /* NULL ends a table */
    enum key_type type;
    size_t offset;
    const char *fallback; /* the default, as it would be written */
    double min, max;
};

/* Fills `settings` with the section's values and the defaults. The section may be NULL. */
void keys_apply(struct loader *loader, const struct section *section, const struct key *keys, void *settings);
void keys_refuse_unknown(struct loader *loader, const struct section *section, const struct setting *entry,
                         const struct spelling *spelling);
/* For the name of a bed, device, unit, profile or node, which becomes part of addresses and topics. */
void keys_check_name(struct loader *loader, struct location location, const char *name, const char *forbidden);
/* False, with a fault, if an earlier section of its kind has the same name. */
bool keys_check_unique(struct loader *loader, const struct section *section);
