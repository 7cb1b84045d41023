"""Turns what a user gives as a method into a choice: one of ours, one of ours with arguments, or their function."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from dflp.plugins.files import named_function, names_a_function
from dflp.plugins.function import OwnFunction
from dflp.problem.errors import InputError, brief, located, suggestion
from dflp.problem.result import printable
from dflp.solving.calls import Call, parse_call
from dflp.solving.methods import BOUND, METHODS, Choice, Tuned

# dflp itself gives these arguments to a user's function.
_GIVEN_BY_US = ("seed", "time_limit")


def choice_of(given: object, label: object = None, also: Sequence[str] = ()) -> Choice:
    """The method that a user gives or names in this call. Never pass text from a stored file.

    `also` has further names that may stand for a method.
    """
    if isinstance(given, OwnFunction | Tuned):
        return given
    if callable(given):
        from dflp.plugins.callables import given_function  # This loads cloudpickle, which is slow.

        function = given_function(given)
        return function if label is None else replace(function, name=_checked_label(label))
    if not isinstance(given, str):
        raise _unknown(given, also)

    call = parse_call(given)
    label = call.label if label is None else label
    if label in (None, call.target) and not call.arguments and call.target in (*METHODS, *also):
        return call.target
    name = printable(given) if label is None else _checked_label(label)
    if names_a_function(call.target):
        return _own_function(name, call)
    if call.target in also:
        raise InputError(f"{brief(given)}: {call.target} takes neither a label nor arguments")
    if call.target not in METHODS:
        raise _unknown(call.target, also)
    with located(printable(given[:100])):
        return Tuned(name, call.target, call.arguments, _options(call))


def call_of(choice: Choice) -> Call:
    """What a choice runs, whatever its label."""
    return Call(choice, {}) if isinstance(choice, str) else Call(choice.target, choice.arguments)


def _checked_label(label: object) -> str:
    if not isinstance(label, str) or not label.strip():
        raise InputError(f"a method's label must be some text, not {brief(label)}")
    if label in (*METHODS, BOUND):
        raise InputError(f"the label {label!r} is the name of one of dflp's methods; choose another")
    return printable(label)


def _unknown(given: object, also: Sequence[str]) -> InputError:
    known = [*METHODS, *also]
    return InputError(
        f"there is no method {brief(given)}; choose from {', '.join(known)}, "
        f"or name your own as file.py:function.{suggestion(str(given), known)}"
    )


def _own_function(name: str, call: Call) -> OwnFunction:
    for key in _GIVEN_BY_US:
        if key in call.arguments:
            raise InputError(f"{name}: dflp gives {key} to each run; set it with --{key.replace('_', '-')}")
    return replace(named_function(call.target), name=name, arguments=call.arguments)


def _options(call: Call) -> Any:
    """The method's options, with the call's arguments in place of the defaults."""
    defaults = METHODS[call.target].options
    if not call.arguments:
        return defaults
    if defaults is None:
        raise InputError(f"{call.target} takes no arguments")
    _check_arguments(call, {field.name: field.default for field in fields(defaults)})
    return replace(defaults, **call.arguments)


def _check_arguments(call: Call, defaults: Mapping[str, Any]) -> None:
    for key, value in call.arguments.items():
        if key not in defaults:
            known = ", ".join(defaults)
            raise InputError(f"there is no argument {brief(key)}; choose from {known}.{suggestion(key, defaults)}")
        if isinstance(defaults[key], bool) and not isinstance(value, bool):
            hint = f"; its size is {key}_weight" if f"{key}_weight" in defaults else ""
            raise InputError(f"{key} must be True or False, not {brief(value)}{hint}")
