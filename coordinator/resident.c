#include "coordinator/resident.h"

#include <link.h>
#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

static void *address_of(const struct dl_phdr_info *library, uintptr_t offset) {
    return (void *)(library->dlpi_addr + offset); // NOLINT(performance-no-int-to-ptr)
}

/* Such a library's code differs from its file, so it could not be read again. */
static bool has_relocated_code(const struct dl_phdr_info *library) {
    for (int i = 0; i < library->dlpi_phnum; i++) {
        if (library->dlpi_phdr[i].p_type != PT_DYNAMIC) {
            continue;
        }
        for (const ElfW(Dyn) *entry = address_of(library, library->dlpi_phdr[i].p_vaddr);
             entry->d_tag != DT_NULL; entry++) {
            if (entry->d_tag == DT_TEXTREL ||
                (entry->d_tag == DT_FLAGS && (entry->d_un.d_val & DF_TEXTREL) != 0)) {
                return true;
            }
        }
    }
    return false;
}

/* The program itself has no name here. It is left alone, and so are a debugger's breakpoints. */
static int release_library(struct dl_phdr_info *library, size_t size, void *context) {
    (void)size;
    (void)context;
    if (library->dlpi_name[0] != '/' || has_relocated_code(library)) {
        return 0;
    }
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    for (int i = 0; i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
        uintptr_t first = (segment->p_vaddr + page - 1) / page * page;
        uintptr_t end = (segment->p_vaddr + segment->p_filesz) / page * page;
        if (segment->p_type == PT_LOAD && (segment->p_flags & PF_W) == 0 && first < end) {
            (void)madvise(address_of(library, first), end - first, MADV_DONTNEED);
        }
    }
    return 0;
}

void holon_release_start_up_pages(void) {
    dl_iterate_phdr(release_library, NULL);
}

void holon_release_free_heap(void) {
    malloc_trim(0);
}
