"""models/kinetics.eqs by least_squares over solve_ivp."""

import json

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

times = [0.5, 1, 2, 3, 4, 6, 8, 12, 16, 20]
seen = [
    [0.688, 0.489, 0.297, 0.196, 0.158, 0.099, 0.079, 0.046, 0.039, 0.026],
    [0.309, 0.464, 0.531, 0.490, 0.418, 0.318, 0.243, 0.169, 0.122, 0.101],
]


def rates(_, y, k):
    forward = k[0] * y[0] - k[1] * y[1]
    return -forward, forward - k[2] * y[1] ** 2


def residuals(k):
    return (solve_ivp(rates, (0, 20), [1, 0], t_eval=times, args=(k,), rtol=1e-9, atol=1e-11).y - seen).ravel()


k = least_squares(residuals, np.ones(3), bounds=(0, np.inf), diff_step=1e-5).x
print(json.dumps(dict(zip(["k_1", "k_2", "k_3"], k.tolist(), strict=True))))
