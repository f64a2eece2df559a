#include "port/survey.h"

#include "util/memory.h"

#include <dirent.h>
#include <glob.h>
#include <libserialport.h>
#include <sys/stat.h>

static void describe(struct found_port *port)
{
    struct sp_port *serial;
    if (sp_get_port_by_name(port->device, &serial) != SP_OK)
        return;
    int vendor, product;
    if (sp_get_port_usb_vid_pid(serial, &vendor, &product) == SP_OK) {
        const char *name = sp_get_port_usb_product(serial), *number = sp_get_port_usb_serial(serial);
        snprintf(port->serial_number, sizeof port->serial_number, "%s", number ? number : "");
        snprintf(port->description, sizeof port->description, "USB %04x:%04x %s", vendor, product, name ? name : "");
    } else if (sp_get_port_transport(serial) == SP_TRANSPORT_BLUETOOTH) {
        snprintf(port->description, sizeof port->description, "Bluetooth");
    }
    sp_free_port(serial);
}

/* The first name under which a device is found is kept. */
static void add_port(struct survey *survey, const char *path, bool built_in)
{
    struct found_port port = {.built_in = built_in};
    snprintf(port.path, sizeof port.path, "%s", path);
    if (!realpath(path, port.device))
        snprintf(port.device, sizeof port.device, "%s", path);
    for (size_t i = 0; i < survey->count; i++)
        if (strcmp(survey->ports[i].device, port.device) == 0)
            return;
    describe(&port);
    survey->ports = must_have(realloc(survey->ports, (survey->count + 1) * sizeof port));
    survey->ports[survey->count++] = port;
}

/* The kernel makes nodes for built-in ports that have no chip behind them, and gives those the type 0. */
static bool is_placeholder(const char *device)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "/sys/class/tty%s/type", strrchr(device, '/'));
    FILE *file = fopen(path, "re");
    bool placeholder = file && fgetc(file) == '0';
    if (file)
        fclose(file);
    return placeholder;
}

static void add_matches(struct survey *survey, const char *pattern, bool built_in)
{
    glob_t matches;
    if (glob(pattern, GLOB_BRACE, NULL, &matches) != 0)
        return;
    for (size_t i = 0; i < matches.gl_pathc; i++)
        if (!built_in || !is_placeholder(matches.gl_pathv[i]))
            add_port(survey, matches.gl_pathv[i], built_in);
    globfree(&matches);
}

static bool has_own_number(const struct survey *survey, const struct found_port *port)
{
    /* Whole batches of adapters leave the factory as 0001. */
    enum { MIN_OWN_DIGITS = 5 };
    if (strlen(port->serial_number + strspn(port->serial_number, "0")) < MIN_OWN_DIGITS)
        return false;
    for (const struct found_port *other = survey->ports; other < survey->ports + survey->count; other++)
        if (other != port && strcmp(other->serial_number, port->serial_number) == 0)
            return false;
    return true;
}

void survey_prefer_own_names(struct survey *survey, const char *pattern)
{
    struct survey links = {0};
    add_matches(&links, pattern, false);
    for (size_t i = 0; i < survey->count; i++) {
        struct found_port *port = &survey->ports[i];
        for (size_t link = 0; link < links.count; link++)
            if (strcmp(links.ports[link].device, port->device) == 0 && has_own_number(survey, port))
                memcpy(port->path, links.ports[link].path, sizeof port->path);
    }
    free(links.ports);
}

/* Adapters without a number of their own share one name under by-id, which goes to whichever was plugged in last. That
 * would show one patient in another's bed, so they are named by their socket. */
void survey_machine(struct survey *survey)
{
    add_matches(survey, "/dev/serial/by-path/*", false);
    add_matches(survey, "/dev/{ttyUSB,ttyACM,rfcomm}[0-9]*", false);
    add_matches(survey, "/dev/tty{S,AMA}[0-9]*", true);
    survey_prefer_own_names(survey, "/dev/serial/by-id/*");
}

void survey_add(struct survey *survey, const char *path)
{
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, versionsort);
    if (count < 0) {
        add_port(survey, path, false);
        return;
    }
    for (int i = 0; i < count; i++) {
        char link[PATH_MAX];
        struct stat itself, target;
        snprintf(link, sizeof link, "%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/", entries[i]->d_name);
        if (lstat(link, &itself) == 0 && S_ISLNK(itself.st_mode) && stat(link, &target) == 0 && S_ISCHR(target.st_mode))
            add_port(survey, link, false);
        free(entries[i]);
    }
    free(entries);
}
