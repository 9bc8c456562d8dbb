"""models/fin.eqs by CasADi's CVODES."""

import json
import sys

import casadi

n = int(sys.argv[1])
T = casadi.MX.sym("T", n)
padded = casadi.vertcat(700, T, T[-2])
loss = 4 / 0.005 * (25 * (T - 300) + 0.8 * 5.67e-8 * (T**4 - 300.0**4))
rates = (20 * (padded[:-2] - 2 * T + padded[2:]) / (0.1 / n) ** 2 - loss) / 3.6e6
options = {"reltol": 1e-8, "abstol": 1e-8, "linear_solver": "csparse"}
end = casadi.integrator("fin", "cvodes", {"x": T, "ode": rates}, 0, 300, options)(x0=300)["xf"]
print(json.dumps({"T_tip": float(end[-1]), "T_middle": float(end[n // 2 - 1])}))
