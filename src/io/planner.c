#include "mrcm.h"
int mrcm_planner_create(mrcm_reader *r, mrcm_planner **p){(void)r;(void)p;return 1;}
void mrcm_planner_destroy(mrcm_planner *p){(void)p;}
int mrcm_planner_set(mrcm_planner *p, const char *o, const char *v){(void)p;(void)o;(void)v;return 1;}
int mrcm_planner_run(mrcm_planner *p, const char *s, mrcm_report **r){(void)p;(void)s;(void)r;return 1;}
