"""models/plate.eqs by SciPy's BDF, with a sparse Jacobian."""

import json

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import diags_array, kronsum

n = 100
scale = 1e-5 / (0.1 / (n + 1)) ** 2
line = diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n))
conduction = (scale * kronsum(line, line)).tocsc()
edges = np.zeros((n, n))
edges[0] += 700
edges[-1] += 300
edges[:, [0, -1]] += 300
source = scale * edges.ravel() + 2e-11 * 300.0**4

T = solve_ivp(
    lambda _, T: conduction @ T + source - 2e-11 * T**4,
    (0, 100),
    np.full(n * n, 300.0),
    "BDF",
    [100],
    rtol=1e-8,
    atol=1e-8,
    jac=lambda _, T: conduction - diags_array(8e-11 * T**3),
).y[:, -1]
print(json.dumps({"T_middle": T.reshape(n, n)[n // 2 - 1, n // 2 - 1]}))
