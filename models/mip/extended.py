"""Models that users have extended: what may be changed in them, and their way to HiGHS and back."""

from dataclasses import dataclass, replace
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent

from dflp.models.mip.linear import active_constraints, fill_in_compact, linearization_beside, parts_of
from dflp.models.mip.program import Parts, Program, Tick
from dflp.models.mip.quadratic import Model
from dflp.models.sizes import choose_formulation
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.instance import Instance

# A variable's domain may list at most this many values, since each is looked at.
_MOST_DOMAIN_VALUES = 10_000
_ELSEWHERE = "solve such a model with a Pyomo solver directly"


@dataclass(frozen=True, eq=False)
class Origin:
    """What `build_model` put into a model, so that changes to it can be told."""

    instance: Instance
    formulation: str
    components: dict[str, Any]
    expressions: list[tuple[Any, Any]]  # These are the objective and its named terms, each with its content.

    @classmethod
    def of(cls, model: Model, instance: Instance, formulation: str) -> "Origin":
        components = {part.local_name: part for part in model.component_objects(descend_into=False)}
        expressions = [(named, named.expr) for named in (model.cost, *model.rearrangement.values())]
        return cls(instance, formulation, components, expressions)


def check_changes(model: Model, origin: Origin) -> None:
    """Refuse a model whose optimum need not be the cheapest plan that meets its constraints."""
    cost = origin.components["cost"]
    if model.component("cost") is not cost or not (cost.active and cost.is_minimizing()):
        raise InputError(f"the model's objective was changed; {_ELSEWHERE}")
    for name, part in origin.components.items():
        if part.ctype is not pyo.Constraint and not (model.component(name) is part and part.active):
            raise InputError(f"the model's own {name!r} was replaced or removed; give your component another name")
    for named, content in origin.expressions:
        if named.expr is not content:
            raise InputError(f"the model's objective was changed, in {brief(named.name)}; {_ELSEWHERE}")
    for other in model.component_data_objects(pyo.Objective, active=True):
        if other is not cost:
            raise InputError(f"the model has a second objective, {brief(other.name)}; deactivate it, or {_ELSEWHERE}")
    for part in model.component_objects(active=True):
        if isinstance(part, ActiveComponent) and part.ctype not in (
            pyo.Block,
            pyo.Constraint,
            pyo.Objective,
            pyo.Suffix,
        ):
            raise InputError(
                f"HiGHS takes linear constraints only, and {brief(part.name)} is a {part.ctype.__name__}; "
                "transform it into linear constraints first"
            )


def parts_of_extended(model: Model, origin: Origin, tick: Tick) -> Parts:
    """Whatever we add stands in a model of its own, so the user's keeps its names and is not changed."""
    instance = origin.instance
    beside = pyo.ConcreteModel()
    _spell_out_domains(model, beside)
    if origin.formulation == "quadratic":
        products = origin.components["move_definition"]
        rules = [rule for rule in active_constraints(model) if rule.parent_component() is not products]
        parts = linearization_beside(model, instance, choose_formulation(instance, "auto"), rules, tick)
    else:
        parts = parts_of(model, instance, origin.formulation)
    return replace(parts, rules=[*parts.rules, *active_constraints(beside)])


def _spell_out_domains(model: Model, beside: Model) -> None:
    """HiGHS knows only ranges of real or whole numbers. Any other domain becomes a choice of one of its values."""
    beside.picks = pyo.VarList(domain=pyo.Binary)
    beside.choices = pyo.ConstraintList()
    for variable in model.component_data_objects(pyo.Var, active=True):
        if variable.fixed:
            _check_fixed(variable)
        elif (values := _listed_values(variable)) is not None:
            picks = [beside.picks.add() for _ in values]
            beside.choices.add(sum(picks) == 1)
            beside.choices.add(variable == sum(value * pick for value, pick in zip(values, picks, strict=True)))


def _listed_values(variable: Any) -> list[float] | None:
    """The values that a variable's domain lists, or None if it is a range."""
    domain = variable.domain
    if variable.is_continuous() or domain is pyo.Any or (variable.is_integer() and not (domain.bounds()[0] or 0) % 1):
        return None
    if not (domain.isfinite() and 0 < len(domain) <= _MOST_DOMAIN_VALUES and all(map(checks.is_number, domain))):
        raise InputError(
            f"the domain of {brief(variable.name)} must be a range of real or whole numbers, "
            f"or list 1 to {_MOST_DOMAIN_VALUES:,} numbers"
        )
    return list(domain)


def _check_fixed(variable: Any) -> None:
    if variable.value is None:
        raise InputError(f"{brief(variable.name)} is fixed, but has no value")
    if not _is_in_domain(variable):
        raise InfeasibleError(
            f"no plan meets the model's constraints: {brief(variable.name)} is fixed at {variable.value}, "
            "outside its domain or bounds"
        )


def _is_in_domain(variable: Any) -> bool:
    """A value that another solver left behind may be off by its tolerance."""
    value = variable.value
    return _is_between(variable.lb, value, variable.ub, 1e-9) and (
        value in variable.domain or (abs(value - round(value)) < 1e-9 and round(value) in variable.domain)
    )


def _is_between(low: float | None, value: float, high: float | None, tolerance: float) -> bool:
    slack = tolerance + 1e-13 * abs(value)
    return (low is None or low - slack <= value) and (high is None or value <= high + slack)


def load_values(model: Model, origin: Origin, program: Program, values: Array) -> None:
    """Put a solution into the model, and have Pyomo check it there. If it fails, the old values stay."""
    before = [(variable, variable.value) for variable in program.variables if not variable.fixed]
    for variable, value in zip(program.variables, values.tolist(), strict=True):
        if not variable.fixed:
            nearest = min(_listed_values(variable) or [value], key=lambda listed: abs(listed - value))
            variable.set_value(nearest + 0, skip_validation=True)
    if origin.formulation == "compact":
        fill_in_compact(model.linearization)
    if name := _first_broken(model, program):
        for variable, value in before:
            variable.set_value(value, skip_validation=True)
        raise InputError(f"HiGHS's plan breaks {brief(name)} as it is written; are its figures very far apart?")


def _first_broken(model: Model, program: Program) -> str | None:
    """The arrays have been checked already. This finds what was lost on the way to them, such as the 1 in 1e20 + 1."""
    pricing = set(map(id, program.parts.pricing))
    for rule in active_constraints(model):
        if id(rule) not in pricing and not _is_between(rule.lb, pyo.value(rule.body), rule.ub, 1e-4):
            return str(rule.name)
    return next((variable.name for variable in program.variables if not _is_in_domain(variable)), None)
