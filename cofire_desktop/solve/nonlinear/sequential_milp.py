"""Finds plans under wear, which no relaxation describes closely: fit around a plan, solve, make exact, and repeat."""

from dataclasses import replace
from math import inf

from cofire_desktop.model.build import Model
from cofire_desktop.model.curves import LinearisationPoint
from cofire_desktop.model.matrix import Solution
from cofire_desktop.solve.backends.control import Control
from cofire_desktop.solve.branch_and_price.driver import BranchAndPrice
from cofire_desktop.solve.nonlinear.incumbent import Incumbent
from cofire_desktop.solve.nonlinear.polish import Polisher
from cofire_desktop.solve.stopping.gap import Target

_WORK_A_STEP = 10_000
_MAX_STEPS = 12
_WIDEST, _NARROWEST = 1.0, 0.02


def sequential_milp(
    model: Model, polisher: Polisher, target: Target, control: Control, incumbent: Incumbent, start: Solution
) -> None:
    """The start need not be a plan. Each step that brings nothing narrows the next."""
    control = replace(control, work=_WORK_A_STEP, tree_first=False, proves=False)
    point, best, radius = start, inf, _WIDEST

    def tolerance(value: float) -> float:
        """No closer than the fit itself."""
        return max(target.allowed(value), 0.004 * radius * abs(value))

    for _ in range(_MAX_STEPS):
        matrix = polisher.matrix(LinearisationPoint(point.values, radius, free_binaries=True))
        rough = BranchAndPrice(model, matrix, control, tolerance, like=[point]).run()
        exact = rough and polisher.polish(rough)
        value = incumbent.offer(exact) if exact else inf
        if exact and value < best - target.allowed(value) / 10:
            point, best = exact, value
        elif rough and best == inf:
            point = rough
        elif rough is None or (radius := radius / 3) < _NARROWEST:
            return
        elif abs(value - rough.objective) <= 1e-4 * abs(best) and value <= best + 1e-4 * abs(best):
            return  # the fit is true and leads back to the same plan
