"""Integral: quadrature, ODEs and index-1 DAEs, with events.

In: a System with integrals. Out: one in which they are calls that integrate. Read calls.py first, and then march.py.

    calls, aims       which equations hold at each moment, and which only at the end
    problem, states   what is compiled; the variable, not the integral, as the state
    freezing          those equations with each switch held on a branch, and an operand that says when to change
    moment, switches  evaluate them; keep the branches
    flow              the rates between two events, blended where a switch slides
    march             step (steppers, tolerances, slopes), judge each step (judge), and stop at events (events)
    tails, delays     integrands that are infinite at a limit; IntegralValue among the rates
    run, opinion      one whole run, and a second where that is in doubt
    trials, sketch    the many runs of a search
    integrator        those as calls; remarks has what they say
    recording         values along the way
"""
