"""Seeded random systems that are linear between switches, against their exact solutions by matrix exponentials."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq
from support.models import solve

END = 6.0


def exact(matrices, push, normal, x, pulse):
    """x' = A x + b + u*push, where u is 1 below the plane and 0 above. Each mode, a slide too, is an affine system."""

    def modes(on):
        free = matrices[on]
        below, sliding = free.copy(), free - np.outer(push, normal @ free) / (normal @ push)
        below[:, -1] += push
        duty = -(normal @ free) / (normal @ push)
        return {
            "above": (free, [normal]),
            "below": (below, [-normal]),
            "slide": (sliding, [duty, np.eye(len(x))[-1] - duty]),
        }

    mode, time, events = "above" if normal @ x > 0 else "below", 0.0, 0
    for until, on in ((pulse[0], 0), (pulse[1], 1), (END, 0)):
        if mode == "slide":
            duty = modes(on)["slide"][1][0] @ x
            mode = "above" if duty < 0 else "below" if duty > 1 else mode
        while time < until:
            matrix, walls = modes(on)[mode]
            times = np.linspace(0, until - time, 2001)
            step, path = expm(matrix * times[1]), [x]
            for _ in times[1:]:
                path.append(step @ path[-1])
            outside = np.array(path[1:]) @ np.array(walls).T < -1e-11
            if not outside.any():
                time, x = until, path[-1]
                continue
            row, wall = np.argwhere(outside)[0]
            length = brentq(
                lambda h, *a: a[0] @ expm(a[1] * h) @ a[2] + 1e-12,
                times[row],
                times[row + 1],
                (walls[wall], matrix, x),
                1e-14,
            )
            time, x, events = time + length, expm(matrix * length) @ x, events + 1
            holds = normal @ push > 0 and 0 < modes(on)["slide"][1][0] @ x < 1
            mode = (
                ("above", "below")[wall]
                if mode == "slide"
                else "slide"
                if holds
                else "below"
                if mode == "above"
                else "above"
            )
    return x[:-1], events


def case(seed):
    random, size = np.random.default_rng(seed), 2 + seed % 3
    spin = random.normal(size=(size, size))
    free = np.zeros((size + 1, size + 1))
    free[:size] = np.column_stack(
        [1.5 * (spin - spin.T) - np.diag(random.uniform(0.05, 0.5, size)), random.normal(size=size)]
    )
    pulsed = free.copy()
    pulsed[0, -1] += 300
    normal = np.append(random.normal(size=size), 0.2 * random.normal())
    push = np.append(random.normal(size=size) + (2 if seed % 4 else -1) * normal[:size], 0)
    start = random.uniform(1, 5)
    return (free, pulsed), push, normal, np.append(random.normal(size=size), 1), (start, start + 0.004)


def text_of(matrices, push, normal, x, pulse, in_routine):
    def affine(row):
        return " + ".join(
            [*(f"({value!r})*x[{j}]" for j, value in enumerate(row[:-1].tolist(), 1)), f"({float(row[-1])!r})"]
        )

    lines = ["Function relay(s)\nIf s < 0 Then relay := 1 Else relay := 0\nEnd", f"s = {affine(normal)}"]
    lines += [
        "u = relay(s)" if in_routine else "u = If(s, 0, 1, 0, 0)",
        f"pulse = 300*step(t - {pulse[0]!r})*step({pulse[1]!r} - t)",
    ]
    for i, row in enumerate(matrices[0][:-1]):
        rate = f"{affine(row)} + ({float(push[i])!r})*u" + " + pulse" * (i == 0)
        lines.append(f"x[{i + 1}] = {float(x[i])!r} + Integral({rate}, t, 0, {END})")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(24))
def test_relay_systems(seed):
    parts = case(seed)
    assert solve(text_of(*parts, in_routine=seed % 2))["x"] == pytest.approx(exact(*parts)[0], rel=1e-6, abs=1e-7)


def test_the_systems_do_switch():
    assert sum(exact(*case(seed))[1] for seed in range(8)) > 20
