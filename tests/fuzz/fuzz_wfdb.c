/* The input is r.hea, s.hea (a segment) and r.dat, with a form feed after each of the first two. */
#include "support/fuzz_files.h"
#include "support/scratch.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static size_t part_length(const uint8_t *bytes, size_t size)
{
    const uint8_t *end = size ? memchr(bytes, '\f', size) : NULL;
    return end ? (size_t)(end + 1 - bytes) : size;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    size_t header = part_length(bytes, size), segment = part_length(bytes + header, size - header);
    fuzz_enter("r.hea", bytes, header);
    scratch_write("s.hea", bytes + header, segment);
    scratch_write("r.dat", bytes + header + segment, size - header - segment);
    fuzz_read_record("r.hea", 0);
    fuzz_leave();
    return 0;
}
