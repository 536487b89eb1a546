#include "cli/commands/generate.h"

#include "cli/steps.h"
#include "cli/summary.h"

#include <stddef.h>

static int generate(Run *run) {
    const char *path = value_of(run, "out", NULL);
    if (!path)
        return refuse(run, "'mrcm generate' needs --out FILE");
    TRY(load_model(run));
    TRY(mrcm_model_write(run->model, path));
    TRY(mrcm_model_describe(run->model, &run->report));
    return present(run, run->report, summarize_model);
}

const Command GENERATE = {"generate",
                          "write the model's permeability, in the format that the name's ending says",
                          true,
                          MODEL | OUT,
                          "  mrcm generate lognormal --grid 128x128x128 --seed 7 --out field.npy\n"
                          "  mrcm generate field.pfb --out field.grdecl\n"
                          "endings: .npy .grdecl .gslib .sgems .pfb .txt .dat .csv .raw .tif\n",
                          generate};
