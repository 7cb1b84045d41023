"""Passes named tuples between the parts of a kernel by reference.

numba passes a tuple of twenty arrays as some two hundred numbers. Inlining removes that cost at run
time, but it slows the compiler.
"""

from typing import Any, TypeVar

from numba import types
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model, type_callable

from dflp.kernels.internals import AttributeTemplate, cgutils

T = TypeVar("T")


def by_reference(states: T) -> T:
    """The same named tuples, for reading their fields only. They live until the calling kernel returns."""
    return states


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, state: Any) -> None:
        self.state = state
        super().__init__(name=f"Reference({state})")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.state).get_value_type().as_pointer())


def _field_type(reference: _Reference, name: str) -> Any:
    field = reference.state[reference.state.fields.index(name)]
    return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return _field_type(reference, name) if name in reference.state.fields else None


def _read_field(_context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.state.fields.index(name))
    return address if isinstance(_field_type(reference, name), _Reference) else builder.load(address)


def _refer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointers = [cgutils.alloca_once_value(builder, state) for state in cgutils.unpack_tuple(builder, args[0])]
    return context.make_tuple(builder, signature.return_type, pointers)


def _result_type(states: Any) -> Any:
    return types.Tuple([_Reference(state) for state in states])


register_model(_Reference)(_Model)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_read_field)
type_callable(by_reference)(lambda _context: _result_type)
lower_builtin(by_reference, types.BaseTuple)(_refer)
