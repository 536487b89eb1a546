"""MODFLOW 6 simulations, as FloPy reads them. Arrays are in MODFLOW's order: layer, row, column.

    result = mrcm.modflow.run(simulation_or_folder, out="results")
"""

from ._run import Result, run

__all__ = ["Result", "run"]
