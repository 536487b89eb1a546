"""A pumping test and its recovery, in metres and days, read as a hydrogeologist would: by Cooper and Jacob's line."""

import numpy as np

import mrcm

EDGE, CELL, THICKNESS, RATE = 301, 10.0, 20.0, 1000.0
WELL, OBSERVED = (150, 150, 0), (0, 150, 155)  # (i, j, k); and [k, j, i], 50 m away

# A conductivity of 10 m/day and a specific storage of 1e-4 /m.
aquifer = mrcm.Solver(10, grid=(EDGE, EDGE, 1), cell=(CELL, CELL, THICKNESS), storage=1e-4, initial=0)
aquifer.update(points={WELL: -RATE})
times = np.geomspace(1e-3, 2, 60)
drawdown = np.array([-aquifer.step(time).pressure[OBSERVED] for time in times])

aquifer.update(points={WELL: RATE})  # points add up, so the pump stops
recovered = aquifer.run("4:20:1.2")

late = times > 0.2
slope, intercept = np.polyfit(np.log(times[late]), drawdown[late], 1)
transmissivity = RATE / (4 * np.pi * slope)
print(f"transmissivity {transmissivity:.1f} m2/day")
print(f"storativity {2.25 * transmissivity * np.exp(-intercept / slope) / 50**2:.2e}")
print(f"drawdown {drawdown[-1]:.3f} m after 2 days, and {-recovered.pressure[OBSERVED]:.3f} m after 2 more at rest")
