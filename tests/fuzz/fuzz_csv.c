/* Tables of samples, and beat lists. */
#include "support/fuzz_files.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    fuzz_enter("r.csv", bytes, size);
    fuzz_read_record("r.csv", size % 4 ? 0 : 250);
    fuzz_leave();
    return 0;
}
