/* Listens to an unknown port and names its protocol. It never writes: a stray command can inflate a cuff or erase
 * a recording. It takes seconds, so it is not for the loop. */
#pragma once

#include "device/sniff.h"
#include "port/status.h"

struct hearing {
    struct port_status status; /* the rest holds if its state is PORT_OK */
    struct sniff sniff;
    int baud;           /* 0 if the line has none */
    double measured_hz; /* 0 if unknown */
};

void listen_to_port(const char *port, struct hearing *hearing);
