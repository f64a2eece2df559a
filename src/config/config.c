#include "config/config.h"

#include "base/file.h"
#include "config/loader.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

struct owned_config {
    struct config config;
    struct arena arena;
    int further_owners;
};

/* Leaves out editors' hidden and backup files, and what dpkg keeps of old versions. */
static int is_config_file(const struct dirent *entry)
{
    return *entry->d_name != '.' && strcasecmp(file_extension(entry->d_name), "conf") == 0;
}

static void load_folder(struct loader *loader, const char *main_path)
{
    char *folder = file_beside(main_path, "conf.d");
    loader->scratch.exhausted |= !folder;
    struct dirent **entries = NULL;
    int count = folder ? scandir(folder, &entries, is_config_file, alphasort) : 0;
    if (count < 0 && errno != ENOENT)
        loader_fault(loader, loader->start, "%s cannot be read: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *path = arena_printf(&loader->scratch, "%s/%s", folder, entries[i]->d_name);
        if (path)
            load_text(loader, path, i + 1);
        free(entries[i]);
    }
    free(entries);
    free(folder);
}

static void load(struct loader *loader, const char *path)
{
    char *folder = *path == '/' ? NULL : getcwd(NULL, 0);
    loader->path = arena_printf(&loader->scratch, "%s%s%s",
                                folder         ? folder
                                : *path == '/' ? ""
                                               : ".",
                                *path == '/' ? "" : "/", path);
    free(folder);
    if (!loader->path)
        return;
    load_text(loader, path, 0);
    size_t sections = 0;
    load_folder(loader, path);
    for (int kind = 0; kind < SECTION_KINDS; kind++)
        sections += loader->sections[kind].count;
    /* An editor that is half way through saving must not take every bed away at a reload. */
    if (sections == 0 && loader->fault_count == 0)
        loader_fault(loader, loader->start, "the file has no section; the least it needs is [server]");
    load_services(loader);
    load_profiles(loader);
    load_ward(loader);
    load_webhooks(loader);
}

struct config *config_load(const char *path, void (*fault)(void *context, const char *message), void *context)
{
    struct owned_config *owned = calloc(1, sizeof *owned);
    if (!owned) {
        fault(context, "out of memory");
        return NULL;
    }
    struct loader loader = {.config = &owned->config, .kept = &owned->arena, .start = {path, 0, 1}};
    load(&loader, path);
    loader_report(&loader, fault, context);
    bool exhausted = loader.scratch.exhausted || owned->arena.exhausted;
    if (exhausted)
        fault(context, "out of memory");
    arena_free(&loader.scratch);
    if (!exhausted && loader.fault_count == 0)
        return &owned->config;
    config_free(&owned->config);
    return NULL;
}

struct config *config_keep(const struct config *config)
{
    struct owned_config *owned = (struct owned_config *)config;
    owned->further_owners++;
    return &owned->config;
}

void config_free(struct config *config)
{
    struct owned_config *owned = (struct owned_config *)config;
    if (!owned || owned->further_owners-- > 0)
        return;
    arena_free(&owned->arena);
    free(owned);
}
