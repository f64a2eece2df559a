/* Writes a WFDB annotation file in the MIT format, which `bxb` and `rdann` read. */
#pragma once

#include "base/beat.h"
#include "base/error.h"

struct annotation_file;

/* Times are stored as samples at `rate_hz`, which the file states. */
struct annotation_file *annotation_create(const char *path, double rate_hz, struct error *error);
/* Times are seconds from the record's start, and should not go back. The channel is the number of a signal. */
void annotation_beat(struct annotation_file *file, double t_s, enum beat_label label, int channel);
/* A change of rhythm, such as "(N" or "(AFIB". */
void annotation_rhythm(struct annotation_file *file, double t_s, const char *rhythm);
/* A comment; 255 bytes of it are kept. */
void annotation_note(struct annotation_file *file, double t_s, const char *text);
/* Closes and frees the file. False if any of it could not be written. */
bool annotation_finish(struct annotation_file *file, struct error *error);
