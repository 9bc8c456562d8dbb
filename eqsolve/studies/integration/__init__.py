"""Integral: quadrature, ODEs and index-1 DAEs, with events.

In: a System with integrals. Out: one in which they are calls that integrate. Read calls.py first, and then march.py.

Compiling
    calls, problem, states   each integration as calls; the variable, not the integral, as the state
    aims, starts, written    which equations hold at each moment, and which only at the end
    freezing                 the former, with each switch held on a branch, and an operand that says when to change
One moment
    moment, switches         evaluate the equations; keep the branches
    flow, events, edges      the rates between two events, blended where a switch slides; what an event changes
    delays                   IntegralValue among the rates
One run
    march, course, steppers  step by SciPy's methods
    judge, poles             check each step, and find its first event
    tolerances, slopes, gauges, pace   what error is allowed, and when to give up
    run, tails, failures     from limit to limit, even where the integrand is infinite there; why a run stopped
Many runs
    integrator, trials, sketch, opinion   runs as a function of their parameters; a second run where one is in doubt
    remarks, recording       what is said about the final run, and its values along the way
"""
