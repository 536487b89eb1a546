/* What the system lets this process have. Slurm and containers set that in a control group of the process's own,
 * which lies inside others, and every one of them counts. */
#ifndef MRCM_BASE_ALLOWANCE_H
#define MRCM_BASE_ALLOWANCE_H

/* Each is infinite where there is no limit. */
typedef struct {
    double memory; /* bytes */
    double cores;  /* processor time over wall time */
} Allowance;

/* From control groups of version 1 and 2. `root` is put before every path: "" for the real system. */
Allowance allowance_of_cgroups(const char *root);
/* The most threads that each of `sharers` ranks on a node can keep busy within the allowance; at least 1. */
int allowance_threads(Allowance allowance, int sharers);

/* The most that this process has held in RAM, in bytes. */
double memory_peak(void);
/* The machine's RAM, or the control groups' limit if that is less. */
double memory_of_node(void);

#endif
