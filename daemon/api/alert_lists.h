/* GET alerts. The database lags, and may be failing, so what is open or has just closed comes from memory. */
#pragma once

struct api;
struct alert_lists;

struct alert_lists *alert_lists_start(struct api *api);
void alert_lists_poll(struct alert_lists *lists);
void alert_lists_stop(struct alert_lists *lists);
/* Call it after its store jobs have finished. */
void alert_lists_free(struct alert_lists *lists);
