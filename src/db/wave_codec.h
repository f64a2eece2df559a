/* Counts to a FLAC stream and back. The stream has 24 bits a sample, and the lowest value marks a missing one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct wave_encoder;

struct wave_encoder *wave_encoder_new(void);
void wave_encoder_free(struct wave_encoder *encoder);
/* The bytes are the encoder's, until its next call. NULL if memory ran out. */
const uint8_t *wave_encode(struct wave_encoder *encoder, const float *counts, size_t frames, int channels,
                           size_t *size);

/* False unless the stream holds exactly that many frames and channels. */
bool wave_decode(const uint8_t *flac, size_t size, float *counts, size_t frames, int channels);
