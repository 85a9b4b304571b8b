/* Keeps a unit's process small. */
#pragma once

/* Unmaps the pages of the shared libraries that only the dynamic linker and their constructors have
 * read. They stay in the page cache, and a page that is needed comes back by itself. Call it before
 * any thread starts. */
void holon_release_start_up_pages(void);

/* Gives the heap that loading has freed back to the system. */
void holon_release_free_heap(void);
