"""If an upgrade takes away a private name of Numba or PuLP, solving goes on without it."""

import sys
from types import ModuleType

import pulp
import pytest
from numba.core import caching, cpu, dispatcher, serialize

from kfc_core.solve import compiled as compiling
from kfc_core.solve.lp.pulp_models import is_feasible

OPTIONS = [*compiling.PRIVATE_OPTIONS, *compiling.PRIVATE_INLINING_OPTIONS]


@pytest.fixture(autouse=True)
def fresh_start(monkeypatch, tmp_path):
    """Numba's own lazy imports are done, while our cache is yet to be imported or to warn."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path))
    assert compiling.njit(lambda: 1)() == 1
    monkeypatch.delitem(sys.modules, "kfc_core.solve.code_cache", raising=False)
    compiling._warn_once.cache_clear()
    yield
    sys.modules.pop("kfc_core.solve.code_cache", None)


def new_function():
    double = compiling.inlined(lambda x: 2 * x)

    def triple(x):
        return double(x) + x

    return compiling.compiled(triple)


def hide_from_importers(monkeypatch, module, name):
    """Numba's own modules keep the name, as they would after moving it elsewhere."""
    copy = ModuleType(module.__name__)
    vars(copy).update({key: value for key, value in vars(module).items() if key != name})
    monkeypatch.setitem(sys.modules, module.__name__, copy)


def hide_attribute(monkeypatch, owner, name):
    for base in owner.__mro__:
        if name in vars(base):
            monkeypatch.delattr(base, name)


def test_this_numba_has_every_private_name(caplog):
    function = new_function()
    assert compiling.awaits_compiling(function)
    assert set(compiling.PRIVATE_OPTIONS) <= set(function.targetoptions)
    assert not caplog.records


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_that_is_gone_is_left_out(name, monkeypatch, caplog):
    hide_attribute(monkeypatch, cpu.CPUTargetOptions, name)
    assert new_function()(14) == 42
    (warning,) = caplog.messages
    assert f"has no option {name}" in warning


def test_without_the_list_of_options_only_public_ones_are_used(monkeypatch, caplog):
    hide_from_importers(monkeypatch, cpu, "CPUTargetOptions")
    function = new_function()
    assert function(14) == 42
    assert not set(OPTIONS) & set(function.targetoptions)
    assert "does not list its options" in caplog.text


@pytest.mark.parametrize(
    ("hide", "owner", "name"),
    [
        (hide_from_importers, caching, "FunctionCache"),
        (hide_from_importers, caching, "CompileResultCacheImpl"),
        (hide_from_importers, serialize, "dumps"),
        (hide_attribute, caching.FunctionCache, "_impl_class"),
        (hide_attribute, caching.FunctionCache, "load_overload"),
        (hide_attribute, caching.FunctionCache, "save_overload"),
        (hide_attribute, caching.FunctionCache, "flush"),
        (hide_attribute, caching.CompileResultCacheImpl, "reduce"),
        (hide_attribute, caching.CompileResultCacheImpl, "rebuild"),
    ],
)
def test_without_a_part_of_the_cache_nothing_is_kept_on_disk(
    hide, owner, name, monkeypatch, caplog, tmp_path
):
    with monkeypatch.context() as hidden:
        hide(hidden, owner, name)
        function = new_function()
    assert not compiling.awaits_compiling(function)
    assert function(14) == 42
    assert not list(tmp_path.rglob("*.nb?"))
    assert "compiled again in every run" in caplog.text


def test_a_dispatcher_that_holds_its_cache_elsewhere_is_left_alone(monkeypatch, caplog):
    def njit_without_cache(**options):
        return lambda function: function

    monkeypatch.setattr(compiling, "njit", njit_without_cache)
    function = new_function()
    assert function(14) == 42
    assert not hasattr(function, "_cache")
    assert "compiled again in every run" in caplog.text


def test_nothing_awaits_compiling_if_numba_does_not_say_where_its_cache_is(monkeypatch):
    function = new_function()
    hide_attribute(monkeypatch, dispatcher.Dispatcher, "stats")
    assert not compiling.awaits_compiling(function)


@pytest.mark.parametrize(("least", "feasible"), [(1, True), (3, False)])
def test_pulps_own_verdict_stands_if_it_hides_the_solver(least, feasible, monkeypatch):
    solve = pulp.LpProblem.solve

    def solve_and_hide(model, solver):
        outcome = solve(model, solver)
        del model.solverModel
        return outcome

    monkeypatch.setattr(pulp.LpProblem, "solve", solve_and_hide)
    model = pulp.LpProblem("small", pulp.LpMinimize)
    x = model.add_variable("x", 0, 2)
    model += x
    model += x >= least
    assert is_feasible(model) == feasible
