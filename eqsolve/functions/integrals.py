"""The functions of an integration. Among equations they are no calls: flattening notes them for the integrator."""

from eqsolve.functions.aggregates import misplaced_call
from eqsolve.functions.declaration import Builtin

INTEGRAL = Builtin(
    "Integral",
    "f, t, first, last, step",
    "The integral of f over t; the step may be left out. Integral(f, t) sums over the rows of a sweep.",
    "Integrals",
    misplaced_call("Integral works among equations; put it in a Subprogram and call that"),
)
INTEGRAL_VALUE = Builtin(
    "IntegralValue",
    "t, 'y'",
    "The value that y had at time t of the integration.",
    "Integrals",
    misplaced_call("IntegralValue works only among the equations of the main program"),
    words=(1,),
)
BUILTINS = INTEGRAL, INTEGRAL_VALUE
