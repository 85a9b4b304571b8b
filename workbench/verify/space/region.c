#include "workbench/verify/space/region.h"

#include <sys/mman.h>
#include <unistd.h>

enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

holon_allowance_t holon_allowance(size_t max_bytes) {
    if (max_bytes == 0) {
        max_bytes = (size_t)sysconf(_SC_PHYS_PAGES) / 4 * 3 * (size_t)sysconf(_SC_PAGESIZE);
    }
    return (holon_allowance_t){.limit = max_bytes};
}

bool holon_allowance_take(holon_allowance_t *allowance, size_t bytes) {
    if (bytes > allowance->limit - allowance->used) {
        return false;
    }
    allowance->used += bytes;
    allowance->peak = allowance->used > allowance->peak ? allowance->used : allowance->peak;
    return true;
}

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

bool holon_region_fit(holon_region_t *region, size_t size, holon_allowance_t *allowance) {
    if (size <= region->size) {
        return true;
    }
    size_t ample = region->size + region->size / 8;
    ample = round_up(size > ample ? size : ample, size >= HUGE_PAGE ? HUGE_PAGE : PAGE);
    size =
        ample - region->size <= allowance->limit - allowance->used ? ample : round_up(size, PAGE);
    if (!holon_allowance_take(allowance, size - region->size)) {
        return false;
    }
    void *data = region->data == NULL
                     ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                     : mremap(region->data, region->size, size, MREMAP_MAYMOVE);
    if (data == MAP_FAILED) {
        allowance->used -= size - region->size;
        return false;
    }
    if (size >= HUGE_PAGE) {
        (void)madvise(data, size, MADV_HUGEPAGE);
    }
    *region = (holon_region_t){data, size};
    return true;
}

void holon_region_free(holon_region_t *region, holon_allowance_t *allowance) {
    if (region->data != NULL) {
        munmap(region->data, region->size);
    }
    allowance->used -= region->size;
    *region = (holon_region_t){0};
}
