"""The flow through slanted beds: in the fine model, and in coarse models with and without their cross terms."""

import numpy as np

import mrcm

# Beds of 100 and 1, each 8 cells thick along z, that dip at 45 degrees in a section of 512 x 256 cells.
k, _, i = np.indices((256, 1, 512))
fine = np.where((i + k) % 16 < 8, 100.0, 1.0)
full = mrcm.upscale(fine, periodic=True, coarse=(32, 1, 16)).coarse
diagonal = mrcm.upscale(fine, coarse=(32, 1, 16)).coarse
assert full and diagonal
models = {"fine": mrcm.Model(fine), "tensors": full, "diagonal": diagonal, "no kxz": mrcm.Model(full, kxz=0)}

for name, model in models.items():
    along = mrcm.solve(model).report["through_flow"]
    sides = {side: ("pressure", side == "zmin") for side in ("zmin", "zmax")}
    across = mrcm.solve(model, bc=sides).report["through_flow"]
    print(f"{name:10}{along:8.3f} along x{across:8.2f} along z")
