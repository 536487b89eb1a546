#include "bench/worker.h"
int run_kernels(Context *c, int n, char **a){(void)c;(void)n;(void)a;return 1;}
