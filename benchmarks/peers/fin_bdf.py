"""models/fin.eqs by SciPy's BDF, with the Jacobian's pattern given."""

import json
import sys

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import diags_array

n = int(sys.argv[1])
dx = 0.1 / n


def rates(_, T):
    padded = np.concatenate([[700.0], T, T[-2:-1]])
    loss = 4 / 0.005 * (25 * (T - 300) + 0.8 * 5.67e-8 * (T**4 - 300.0**4))
    return (20 * (padded[:-2] - 2 * T + padded[2:]) / dx**2 - loss) / 3.6e6


pattern = diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(n, n))
T = solve_ivp(rates, (0, 300), np.full(n, 300.0), "BDF", [300], rtol=1e-8, atol=1e-8, jac_sparsity=pattern).y[:, -1]
print(json.dumps({"T_tip": T[-1], "T_middle": T[n // 2 - 1]}))
