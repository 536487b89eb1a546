"""Water displacing oil in 1D: implicit pressure, explicit saturation, against Buckley and Leverett's solution."""

import numpy as np
import numpy.typing as npt

import mrcm

Array = npt.NDArray[np.float64]
CELLS, VISCOSITY_RATIO, INJECTED = 400, 4.0, 0.4  # oil's viscosity over water's; pore volumes


def mobility(saturation: Array) -> Array:
    return saturation**2 + (1 - saturation) ** 2 / VISCOSITY_RATIO


def water_share(saturation: Array) -> Array:
    return saturation**2 / mobility(saturation)


def exact(position: Array) -> Array:
    """Behind the front, each saturation moves at the slope of the water's share."""
    levels = np.linspace(1, 1 / np.sqrt(1 + VISCOSITY_RATIO), 2000)
    return np.interp(position, INJECTED * np.gradient(water_share(levels), levels), levels, right=0)


saturation, injected = np.zeros(CELLS), 0.0
solver = mrcm.Solver(mobility(saturation), bc={"xmin": ("pressure", 1.0), "xmax": ("pressure", 0.0)})
flow = solver.solve()
while injected < INJECTED:
    flux = flow.flux_x[0, 0]
    step = 0.3 / flux.max()  # each cell's pore volume is 1
    saturation -= step * np.diff(flux * np.r_[1, water_share(saturation)])
    injected += step * flux[0] / CELLS
    solver.update(kx=mobility(saturation))  # only the leaves near the front are factored again
    flow = solver.solve(guess=flow.pressure)

error = np.abs(saturation - exact((np.arange(CELLS) + 0.5) / CELLS)).mean()
print(f"mean error in saturation {error:.4f}; the rate has risen to {flow.report['outflow']['xmax']:.6f}")
