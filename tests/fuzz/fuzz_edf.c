#include "support/fuzz_files.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    fuzz_enter("r.edf", bytes, size);
    fuzz_read_record("r.edf", 0);
    fuzz_leave();
    return 0;
}
