"""The add-in's two ends of the pipe, without LibreOffice."""

import ast
import sys

import pytest

from tests.reference import BAKERY, PLANS
from xlinv.hosts.builds import packaged
from xlinv.hosts.calc import server
from xlinv.hosts.calc.extension import MODULES
from xlinv.hosts.calc.inside.xlinv_cells import error_code
from xlinv.hosts.calc.inside.xlinv_child import Child, packed
from xlinv.hosts.calls import DAY_ZERO

PROFIT = pytest.approx(PLANS["bakery"]["outputs"]["profit"], rel=1e-8)
BAKERY_PROFIT = ("INV_VALUE", [[["profit"]], [list(BAKERY)], [list(BAKERY.values())], None], DAY_ZERO)
VALUE_ERROR = 519


def child_with(fault):
    """A child whose first call meets `fault`."""
    script = f"""
import os
from xlinv.hosts.calc import server
def faulty(*call, sound=server.call):
    server.call = sound
    {fault}
    return sound(*call)
server.call = faulty
server.serve()
"""
    return Child([sys.executable, "-c", script])


@pytest.mark.slow
def test_what_a_solver_prints_is_not_taken_for_an_answer():
    assert child_with("os.write(1, b'[[0]]\\n')").ask(BAKERY_PROFIT)[0] == ((PROFIT,),)


@pytest.mark.slow
def test_an_exception_fails_one_call_and_says_why():
    child = child_with("1 / 0")
    [[error, reason]] = child.ask(BAKERY_PROFIT)[0]
    assert error_code(error) == VALUE_ERROR
    assert "ZeroDivisionError" in reason
    assert child.ask(BAKERY_PROFIT)[0] == ((PROFIT,),)


@pytest.mark.slow
def test_a_child_that_always_dies_is_given_up():
    with pytest.raises(BrokenPipeError):
        child_with("os._exit(1)").ask(BAKERY_PROFIT)


@pytest.mark.slow
@pytest.mark.parametrize("call", [["INV_GONE", [None]], ["INV_VALUE", [None]]])
def test_an_add_in_built_for_other_formulas_is_told_so(call):
    [[error, reason]] = child_with("pass").ask((*call, DAY_ZERO))[0]
    assert error_code(error) == VALUE_ERROR
    assert "xlinv install calc" in reason


def test_a_call_is_solved_again_only_if_it_has_changed_or_is_long_past(monkeypatch):
    solved = []
    monkeypatch.setattr(server, "_answer", lambda name: solved.append(name) or name)
    monkeypatch.setattr(server, "_REMEMBERED_BYTES", 2 * len(packed("a")))
    replies = server.Replies()
    assert [replies.to(packed([name])) for name in "abacab"] == [packed(name) for name in "abacab"]
    assert solved == ["a", "b", "c", "b"]


@pytest.mark.parametrize("name", ["component.py", *MODULES])
def test_what_runs_inside_libreoffice_suits_its_python(name):
    tree = ast.parse(packaged("xlinv.hosts.calc.inside", name), feature_version=(3, 8))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    foreign = {module.partition(".")[0] for module in imported} - sys.stdlib_module_names
    assert foreign <= {"com", "uno", "unohelper", *(module.removesuffix(".py") for module in MODULES)}
