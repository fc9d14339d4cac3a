"""Builds HiGHS models from dense arrays."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats, Ints
from ..core.errors import SolverError

OPTIMAL, INFEASIBLE = "kOptimal", "kInfeasible"


def empty_model() -> Any:
    """Quiet, on one thread, with tolerances tighter than the check that every portfolio must pass."""
    model = highspy.Highs()
    for option, value in {
        "output_flag": False,
        "presolve": "off",
        "threads": 1,
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
        "small_matrix_value": 1e-12,
    }.items():
        model.setOptionValue(option, value)
    return model


def packed(vectors: Floats) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    """Dense rows as HiGHS takes new rows or columns: the count of entries, their starts, indices and values."""
    vector, index = np.nonzero(vectors)
    starts = np.searchsorted(vector, np.arange(len(vectors)))
    return len(index), starts.astype(np.int32), index.astype(np.int32), vectors[vector, index]


def linear_program(
    cost: Floats, lower: Floats, upper: Floats, rows: Floats, row_lower: Floats, row_upper: Floats
) -> Any:
    """A model that minimises cost @ x within bounds on x and on rows @ x."""
    model = empty_model()
    model.addCols(len(cost), cost, lower, upper, *packed(np.zeros((len(cost), 0))))
    model.addRows(len(rows), row_lower, row_upper, *packed(rows))
    return model


def run_model(model: Any) -> str:
    """Solves, and gives the name of the status."""
    model.run()
    status: str = model.getModelStatus().name
    if status == "kNotset":
        # HiGHS refuses to start where other code, such as cvxpy in a notebook, left it with another count of threads.
        highspy.Highs.resetGlobalScheduler(True)
        model.run()
        status = model.getModelStatus().name
    return status


def unsolved(status: str) -> SolverError:
    return SolverError(f"HiGHS ended with the status {status.removeprefix('k')}. Check the limits for extreme values.")


def add_sparse_rows(model: Any, lower: ArrayLike, upper: ArrayLike, columns: Ints, values: Floats) -> None:
    """Rows with a few entries each: `values` at `columns`, both rows by entries. Zeros are left out."""
    count, starts, entry, kept = packed(values)
    row = np.nonzero(values)[0]
    sides = np.full(len(values), lower, dtype=float), np.full(len(values), upper, dtype=float)
    model.addRows(len(values), *sides, count, starts, columns[row, entry].astype(np.int32), kept)


def add_variables(model: Any, lower: Floats, upper: ArrayLike, whole: bool = False) -> Ints:
    """New columns without a cost, and their positions."""
    at: Ints = model.getNumCol() + np.arange(len(lower))
    model.addVars(len(at), lower, np.full(len(at), upper, dtype=float))
    if whole:
        model.changeColsIntegrality(len(at), at.astype(np.int32), np.ones(len(at), dtype=np.uint8))
        for option, value in {"mip_feasibility_tolerance": 1e-9, "mip_rel_gap": 1e-9, "mip_abs_gap": 1e-10}.items():
            model.setOptionValue(option, value)
    return at
