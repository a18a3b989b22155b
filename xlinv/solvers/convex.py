"""cvxpy with the solver Clarabel, which only the method `gp` needs. They take a second to import."""

from importlib import import_module
from typing import Any

from xlinv.errors import XlinvError


class SolverMissingError(XlinvError):
    """A library that `gp` needs can't be loaded."""


def load_cvxpy() -> Any:
    # Clarabel first: cvxpy loads without it, and later raises the same error as for a program that it can't solve.
    for library in ("Clarabel", "cvxpy"):
        try:
            module = import_module(library.lower())
        except (ImportError, OSError) as error:
            cause = (str(error).strip().splitlines() or [repr(error)])[0].rstrip(".")
            raise SolverMissingError(f"Method gp needs {library}, which can't be loaded ({cause}).") from error
    return module
