"""What HiGHS's plugin does when HiGHS gives up."""

import numpy as np
import pytest

from tdgvrp_core import Control
from tdgvrp_plugins.lp.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, Highs, Status


def infeasible_lp(*failing):
    class Troubled(Highs):
        def _run(self, control):
            is_failing = self._highs.getOptionValue("simplex_strategy")[1] in failing
            return Status.kUnknown if is_failing else super()._run(control)

    lp = Troubled()
    lp.add_rows(np.array([1.0, 2.0]), np.array([1.0, 2.0]), np.zeros((2, 0)))
    lp.add_columns(np.ones(1), np.ones((1, 2)))
    return lp


def test_the_primal_method_decides_what_the_dual_one_cannot():
    assert infeasible_lp(DUAL_SIMPLEX).solve(Control()) is None


def test_an_lp_that_neither_decides_is_not_called_infeasible():
    with pytest.raises(RuntimeError, match="status Unknown"):
        infeasible_lp(DUAL_SIMPLEX, PRIMAL_SIMPLEX).solve(Control())
