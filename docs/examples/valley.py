"""Writes a MODFLOW 6 simulation into the folder given: a river valley with a water table, and a year of pumping."""

import sys

from flopy import mf6

simulation = mf6.MFSimulation(sim_ws=sys.argv[1], verbosity_level=0)
mf6.ModflowTdis(simulation, nper=2, perioddata=[(1, 1, 1), (365, 12, 1.2)], time_units="days")
mf6.ModflowIms(
    simulation, outer_dvclose=1e-7, inner_dvclose=1e-9, rcloserecord=1e-6, outer_maximum=100, inner_maximum=300
)
model = mf6.ModflowGwf(simulation, modelname="valley")
mf6.ModflowGwfdis(model, nlay=3, nrow=60, ncol=80, delr=50, delc=50, top=50, botm=[20, 15, -20])
mf6.ModflowGwfic(model, strt=40)
mf6.ModflowGwfnpf(model, icelltype=[1, 0, 0], k=[10, 0.05, 25], k33=[1, 0.01, 2.5])
mf6.ModflowGwfsto(model, iconvert=[1, 0, 0], ss=1e-5, sy=0.15, steady_state={0: True}, transient={1: True})
mf6.ModflowGwfrcha(model, recharge=4e-4)
river = [((0, 30, column), 40 - column / 20, 300, 39 - column / 20) for column in range(80)]
mf6.ModflowGwfriv(model, stress_period_data=river)
mf6.ModflowGwfwel(model, stress_period_data={1: [((2, 22, 40), -4000)]})
mf6.ModflowGwfoc(model, head_filerecord="valley.hds", saverecord=[("HEAD", "ALL")])
simulation.write_simulation(silent=True)
