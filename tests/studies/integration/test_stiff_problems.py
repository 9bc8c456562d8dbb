"""Reference values are those of the Test Set for IVP Solvers (Mazzia and Magherini, University of Bari)."""

import numpy as np
import pytest
from scipy.linalg import expm
from support.models import solve


def system(rates, starts, last):
    lines = (
        f"y[{i}] = {start} + Integral({rate}, t, 0, {last})"
        for i, (rate, start) in enumerate(zip(rates, starts, strict=True), 1)
    )
    return "\n".join(lines) + "\n"


def test_robertson():
    rates = "-0.04*y[1] + 1e4*y[2]*y[3]", "0.04*y[1] - 1e4*y[2]*y[3] - 3e7*y[2]^2", "3e7*y[2]^2"
    expected = [0.2083340149701255e-07, 0.8333360770334713e-13, 0.9999999791665050]
    assert solve(system(rates, (1, 0, 0), 1e11))["y"] == pytest.approx(expected, rel=1e-6, abs=0)


def test_hires():
    rates = (
        "-1.71*y[1] + 0.43*y[2] + 8.32*y[3] + 0.0007",
        "1.71*y[1] - 8.75*y[2]",
        "-10.03*y[3] + 0.43*y[4] + 0.035*y[5]",
        "8.32*y[2] + 1.71*y[3] - 1.12*y[4]",
        "-1.745*y[5] + 0.43*y[6] + 0.43*y[7]",
        "-280*y[6]*y[8] + 0.69*y[4] + 1.71*y[5] - 0.43*y[6] + 0.69*y[7]",
        "280*y[6]*y[8] - 1.81*y[7]",
        "-280*y[6]*y[8] + 1.81*y[7]",
    )
    expected = [0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2]
    expected += [0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2]
    assert solve(system(rates, (1, 0, 0, 0, 0, 0, 0, 0.0057), 321.8122))["y"] == pytest.approx(expected, rel=1e-6)


def test_van_der_pol():
    solution = solve(system(("y[2]", "((1 - y[1]^2)*y[2] - y[1])/1e-6"), (2, 0), 2))
    assert solution["y"] == pytest.approx([1.706167732170483, -0.8928097010247975], rel=1e-6)


def test_akzo_nobel_as_the_dae_that_it_is():
    rates = "-2*r1 + r2 - r3 - r4", "-r1/2 - r4 - r5/2 + F", "r1 - r2 + r3", "-r2 + r3 - 2*r4", "r2 - r3 + r5"
    solution = solve(
        system(rates, (0.444, 0.00123, 0, 0.007, 0), 180)
        + """r1 = 18.7*y[1]^4*sqrt(y[2]); r2 = 0.58*y[3]*y[4]; r3 = 0.58/34.4*y[1]*y[5]; r4 = 0.09*y[1]*y[4]^2
        r5 = 0.42*y[6]^2*sqrt(y[2]); F = 3.3*(0.9/737 - y[2]); 0 = 115.83*y[1]*y[4] - y[6]"""
    )
    expected = [0.1150794920661702, 0.1203831471567715e-2, 0.1611562887407974]
    expected += [0.3656156421249283e-3, 0.1708010885264404e-1, 0.4873531310307455e-2]
    assert solution["y"] == pytest.approx(expected, rel=1e-6)


def test_a_plate_whose_jacobian_has_no_narrow_band():
    solution = solve("""
        $UnitSystem rad
        N = 44
        Duplicate i = 1, N
            u[0, i] = 0; u[N+1, i] = 0; u[i, 0] = 0; u[i, N+1] = 0
            Duplicate j = 1, N
                r[i, j] = 2025*(u[i-1, j] + u[i+1, j] + u[i, j-1] + u[i, j+1] - 4*u[i, j])
                u[i, j] = sin(pi*i/45)*sin(pi*j/45) + Integral(r[i, j], t, 0, 0.1)
            End
        End""")
    exact = np.sin(np.pi * 20 / 45) ** 2 * np.exp(-0.1 * 2025 * 4 * (1 - np.cos(np.pi / 45)))
    assert solution["u[20,20]"] == pytest.approx(exact, rel=1e-6)


def test_two_arrays_that_interleave_and_a_mean_that_reaches_all():
    n, solution = 70, solve("""
        N = 70; a[0] = 1; b[N+1] = 0
        mean = Sum(a[i], i = 1, N)/N
        Duplicate i = 1, N
            a[i] = Integral(50*(a[i-1] - a[i]) + 300*(b[i] - a[i]), t, 0, 3)
            b[i] = Integral(40*(b[i+1] - b[i]) + 300*(a[i] - b[i]) - 0.1*mean, t, 0, 3)
        End""")  # fmt: skip
    one, matrix = np.eye(n), np.zeros((2 * n + 1, 2 * n + 1))
    matrix[:-1, :-1] = np.block(
        [[50 * np.eye(n, k=-1) - 350 * one, 300 * one], [300 * one - 0.1 / n, 40 * np.eye(n, k=1) - 340 * one]]
    )
    matrix[0, -1] = 50
    assert solution["b"][:n] == pytest.approx(expm(3 * matrix)[n:-1, -1], rel=1e-5, abs=1e-8)
