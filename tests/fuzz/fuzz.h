/* What a fuzz target is: one function that takes any bytes, and aborts if a promise is broken. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline _Noreturn void broken_promise(const char *what) {
    (void)fprintf(stderr, "Broken promise: %s\n", what);
    abort();
}

#define promise(kept, what) ((kept) ? (void)0 : broken_promise(what))
