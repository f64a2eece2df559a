/* The built-in profiles and each [profile NAME]. */
#pragma once

#include "config/loader.h"

/* Among those loaded so far; NULL after a fault at the entry. */
const struct profile_config *profile_named(struct loader *loader, const struct setting *entry);
/* What a bed or a profile gets if it names none. */
const struct profile_config *profile_default(const struct loader *loader);
