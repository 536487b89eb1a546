#include "bench/worker.h"

#include <stdio.h>
#include <string.h>

int load_from_arguments(Context *context, int count, char **arguments, Model **model) {
    mrcm_reader *reader = NULL;
    int status = count % 2 == 1 ? mrcm_reader_create(context, &reader)
                                : REFUSE(context, "a model and pairs of options are needed");
    for (int a = 1; a < count && status == MRCM_OK; a += 2)
        status = mrcm_reader_set(reader, arguments[a] + strspn(arguments[a], "-"), arguments[a + 1]);
    if (status == MRCM_OK)
        status = mrcm_reader_load(reader, arguments[0], model);
    mrcm_reader_destroy(reader);
    return status;
}

static int dispatch(Context *context, int count, char **arguments) {
    mrcm_report *placement = NULL;
    TRY(mrcm_context_pin(context, "cores", &placement));
    mrcm_report_destroy(placement);
    if (count >= 1 && strcmp(arguments[0], "peer") == 0)
        return run_peer(context, count - 1, arguments + 1);
    if (count >= 1 && strcmp(arguments[0], "update") == 0)
        return run_update(context, count - 1, arguments + 1);
    if (count >= 1 && strcmp(arguments[0], "kernels") == 0)
        return run_kernels(context, count - 1, arguments + 1);
    return REFUSE(context, "this program is run by mrcm-bench");
}

int main(int count, char **arguments) {
    Context *context = NULL;
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    int status = mrcm_context_create_mpi(MPI_Comm_c2f(MPI_COMM_WORLD), &context);
    if (status == MRCM_OK)
        status = dispatch(context, count - 1, arguments + 1);
    if (status != MRCM_OK && context && context->rank == 0)
        fprintf(stderr, "mrcm-bench: %s\n", context->message);
    mrcm_context_destroy(context);
    MPI_Finalize();
    return status;
}
