"""Everything that users may rely on, a line each. Run this module to write the list again."""

import dataclasses
import inspect
from typing import Literal, get_args, get_origin

import pydantic
import typer

import tdgvrp_core
import tdgvrp_core.testing
from tdgvrp_core.cli import app
from tests.support.fixtures import FIXTURES

PINNED = FIXTURES / "public_api.txt"


def signature(function):
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    return str(inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters]))


def literals(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [value for inner in get_args(annotation) for value in literals(inner)]


def fields(owner, model):
    for name, field in model.model_fields.items():
        yield f"{owner}.{name}" + (
            "" if field.is_required() else " = ..." if field.default_factory else f" = {field.default!r}"
        )
        yield from (f"{owner}.{name} may be {value!r}" for value in literals(field.annotation))


def members(name, cls):
    if issubclass(cls, pydantic.BaseModel):
        yield from fields(name, cls)
    elif dataclasses.is_dataclass(cls):
        for position, field in enumerate(dataclasses.fields(cls)):
            optional = field.default is not dataclasses.MISSING or field.default_factory is not dataclasses.MISSING
            yield f"{name}.{field.name}" + " = ..." * optional + f" (argument {position})" * (not field.kw_only)
    elif hasattr(cls, "_fields"):
        yield f"{name}({', '.join(cls._fields)})"
    else:
        yield f"{name} is a {cls.__bases__[0].__name__}"
    plain = not (issubclass(cls, pydantic.BaseModel | tuple) or dataclasses.is_dataclass(cls))
    for base in (base for base in cls.__mro__ if base.__module__.startswith("tdgvrp")):
        if base is not cls and base.__name__ in tdgvrp_core.__all__:
            break
        for member, value in list(vars(base).items()):
            value = getattr(value, "__func__", value)
            if (member.startswith(("_", "model_")) and not (plain and member == "__init__")) or member in getattr(
                cls, "_fields", ()
            ):
                continue
            if inspect.isfunction(value):
                yield f"{name}.{member}{signature(value)}" + " is abstract" * getattr(
                    value, "__isabstractmethod__", False
                )
            elif plain or inspect.isdatadescriptor(value) or hasattr(value, "func"):
                yield f"{name}.{member}"


def lines():
    for module in (tdgvrp_core, tdgvrp_core.testing):
        for name in module.__all__:
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                yield from (full, *members(name, value))
            else:
                yield full + (signature(value) if inspect.isfunction(getattr(value, "py_func", value)) else "")
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"tdgvrp {name} {flag}" for each in command.params for flag in (*each.opts, *each.secondary_opts))
    for entry in tdgvrp_core.Registry().entries():
        if entry.origin == "tdgvrp":
            yield (plugin := f"{entry.plugin.kind} {entry.plugin.name}")
            yield from fields(plugin, entry.plugin.Options)


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in dict.fromkeys(lines())), encoding="utf-8")
