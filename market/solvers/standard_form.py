"""From a Pyomo model to sparse arrays. Pyomo never solves: it would swallow Ctrl-C."""

from typing import Any, NamedTuple

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from market.solvers.program import Matrix, Program


class StandardForm(NamedTuple):
    program: Program
    """At no cost."""
    objectives: Matrix
    """A row of coefficients for each, less any constant."""
    variables: list[Any]


def standard_form(model: Any) -> StandardForm:
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    lower, upper = np.array([column.bounds for column in form.columns], dtype=np.float64).T
    sense, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float)
    program = Program(
        np.zeros(len(lower)),
        np.where(np.isnan(lower), -np.inf, lower),
        np.where(np.isnan(upper), np.inf, upper),
        np.array([column.is_binary() for column in form.columns]),
        Matrix(form.A),
        np.where(sense <= 0, limit, -np.inf),
        np.where(sense >= 0, limit, np.inf),
    )
    return StandardForm(program, Matrix(form.c), form.columns)
