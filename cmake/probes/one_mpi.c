/* Fails if linking FUNCTION's library brings in a second MPI. It does not start MPI, which a login node may forbid. */
#include <dlfcn.h>
#include <link.h>
#include <mpi.h>
#include <stdio.h>

#ifndef FUNCTION
#define FUNCTION Csys2blacs_handle
#endif
void FUNCTION(void);

/* `first` holds the first MPI that was met. */
static int meet_library(struct dl_phdr_info *library, size_t size, void *first) {
    void *handle = dlopen(library->dlpi_name, RTLD_LAZY | RTLD_NOLOAD),
         *function = handle ? dlsym(handle, "PMPI_Comm_rank") : NULL;
    Dl_info *known = first, found;
    (void)size;
    if (!function || !dladdr(function, &found))
        return 0;
    if (!known->dli_fbase)
        *known = found;
    if (known->dli_fbase == found.dli_fbase)
        return 0;
    printf("both %s and %s would be loaded\n", known->dli_fname, found.dli_fname);
    return 1;
}

int main(int count, char **arguments) {
    Dl_info first = {0};
    int started = 0;
    (void)arguments;
    if (count > 1)
        FUNCTION();
    MPI_Initialized(&started);
    return dl_iterate_phdr(meet_library, &first);
}
