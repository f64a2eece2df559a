#include "base/array.h"
#include "cmd/common/command.h"
#include "cmd/common/operator.h"
#include "station.h"
#include "util/clock.h"
#include "util/log.h"

#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>

extern const struct command command_run;

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};

struct service {
    uv_loop_t loop;
    const char *config_path;
    struct station *station;
    uv_signal_t signals[COUNT_OF(SIGNALS)];
    uv_timer_t watchdog;
    uv_work_t reading; /* the config, off the loop */
    struct config *read;
    bool reloading, reload_again, ending;
};

static void log_fault(void *context, const char *message)
{
    (void)context;
    log_error("%s", message);
}

static void read_config(uv_work_t *work)
{
    struct service *service = work->data;
    service->read = config_load(service->config_path, log_fault, NULL);
}

static void reload(struct service *service);

static void apply_config(struct service *service)
{
    service->reloading = false;
    if (!service->read) {
        log_error("the config was not reloaded; the running settings stay");
        sd_notify(0, "READY=1\nSTATUS=Monitoring with the earlier settings: the config has faults");
        return;
    }
    if (!service->ending) {
        station_reload(service->station, service->read);
        log_info("reloaded %s", service->config_path);
        sd_notifyf(0, "READY=1\nSTATUS=Monitoring at %s", station_url(service->station));
    }
    config_free(service->read);
}

static void on_config_read(uv_work_t *work, int status)
{
    (void)status;
    struct service *service = work->data;
    apply_config(service);
    if (service->reload_again && !service->ending)
        reload(service);
}

static void reload(struct service *service)
{
    service->reload_again = service->reloading;
    if (service->reloading)
        return;
    service->reloading = true;
    sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%.0f", clock_read_s(CLOCK_MONOTONIC) * 1e6);
    uv_queue_work(&service->loop, &service->reading, read_config, on_config_read);
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct service *service = handle->data;
    if (service->ending)
        return;
    if (number == SIGHUP) {
        reload(service);
    } else {
        service->ending = true;
        uv_stop(&service->loop);
    }
}

static void feed_watchdog(uv_timer_t *timer)
{
    (void)timer;
    sd_notify(0, "WATCHDOG=1");
}

static void prepare_process(void)
{
    umask(S_IRWXG | S_IRWXO);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then a failed write, like a full disk */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

/* These handles do not keep the loop alive, so they still work while the station runs it to its end. */
static void open_handles(struct service *service)
{
    service->reading.data = service;
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        service->signals[i].data = service;
        uv_signal_init(&service->loop, &service->signals[i]);
        uv_signal_start(&service->signals[i], on_signal, SIGNALS[i]);
        uv_unref((uv_handle_t *)&service->signals[i]);
    }
    uint64_t watchdog_us;
    uv_timer_init(&service->loop, &service->watchdog);
    uv_unref((uv_handle_t *)&service->watchdog);
    if (sd_watchdog_enabled(0, &watchdog_us) > 0)
        uv_timer_start(&service->watchdog, feed_watchdog, 0, watchdog_us / 4000 + 1);
}

static void close_handles(struct service *service)
{
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        uv_close((uv_handle_t *)&service->signals[i], NULL);
    uv_close((uv_handle_t *)&service->watchdog, NULL);
    uv_run(&service->loop, UV_RUN_DEFAULT);
}

static int serve(struct service *service, struct config *config)
{
    struct error error;
    service->station = station_start(&service->loop, config, &error);
    size_t beds = config->bed_count;
    config_free(config);
    if (!service->station)
        return command_fail(&command_run, "%s", error.text);
    open_handles(service);
    log_info("hrtd %s is monitoring %zu bed%s at %s", HRTD_VERSION, beds, beds == 1 ? "" : "s",
             station_url(service->station));
    sd_notifyf(0, "READY=1\nSTATUS=Monitoring at %s", station_url(service->station));
    uv_run(&service->loop, UV_RUN_DEFAULT);
    sd_notify(0, "STOPPING=1");
    bool stored = station_end(service->station);
    close_handles(service);
    log_info("stopped");
    return stored ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {{"config", required_argument, NULL, 'c'}, {0}};
    struct service service = {.config_path = CONFIG_DEFAULT_PATH};
    for (int option; (option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1;) {
        if (option != 'c')
            return command_bad_option(&command_run, option, argv);
        service.config_path = optarg;
    }
    if (optind < argc)
        return command_misused(&command_run, "'%s' is not expected; the config file goes after -c", argv[optind]);
    signal(SIGHUP, SIG_IGN); /* until the loop takes it over */
    struct config *config = operator_load_config(service.config_path);
    if (!config)
        return EXIT_FAILURE;
    prepare_process();
    uv_loop_init(&service.loop);
    int status = serve(&service, config);
    uv_loop_close(&service.loop);
    return status;
}

const struct command command_run = {
    "run", "monitor the beds of a config file",
    "usage: hrtd run [-c FILE]\n"
    "\n"
    "Runs the daemon in the foreground and logs to standard error. SIGHUP reloads the config; a file with faults "
    "leaves\n"
    "the running settings as they are. SIGTERM or Ctrl-C stops it, and the next start resumes the open encounters.\n"
    "\n"
    "  -c, --config FILE   the config file (default " CONFIG_DEFAULT_PATH ")\n",
    run};
