"""models/room.eqs by solve_ivp, which is started again at each event of the thermostat."""

import json
import sys

import numpy as np
from scipy.integrate import solve_ivp

times, outside = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T.copy()


def rates(time, y, heat):
    return (heat - 150 * (y[0] - np.interp(time, times, outside))) / 2e6, heat


def switch(_, y, heat):
    return y[0] - (21 if heat else 19)


switch.terminal = True
time, y, heat = 0.0, [20.0, 0.0], 6000.0
# With longer steps it misses brief crossings of a level, and its answer is off in the fifth digit.
while time < times[-1]:
    part = solve_ivp(rates, (time, times[-1]), y, rtol=1e-9, atol=1e-9, events=switch, args=(heat,), max_step=200)
    time, y, heat = part.t[-1], part.y[:, -1], 6000 - heat
print(json.dumps({"T": y[0], "energy": y[1]}))
