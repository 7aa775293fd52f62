"""Frozen records that validate themselves and explain a refusal in the user's terms."""

import difflib
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import update_wrapper
from inspect import Parameter, Signature
from numbers import Integral, Real
from typing import Any, ClassVar, Self, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
)
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from .errors import InputError

_MOST_PROBLEMS_LISTED = 4
_REMEDIES = {
    "greater_than": "must be greater than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number, without quotes or a unit",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "string_too_long": "must have at most {max_length} characters",
    "literal_error": "must be {expected}",
    "tuple_type": "must be a list",
    "model_type": "must be a table of keys",
}


def plain_number(value: Any) -> Any:
    """NumPy's scalars as Python's own. As they are, `np.True_` and a complex number convert to a float."""
    if np.ma.is_masked(value):
        raise ValueError("must be a number, not a masked value")
    if isinstance(value, np.timedelta64 | np.datetime64):
        raise ValueError(f"must be a number, not a time (got {value!r:.60})")
    if isinstance(value, np.ndarray) and value.size != 1:
        raise ValueError(f"must be one number (got an array of shape {value.shape})")
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not true or false (got {value})")
    if isinstance(value, complex | np.complexfloating):
        raise ValueError(f"must be a real number, not a complex one (got {value})")
    return int(value) if isinstance(value, Integral) else value


def one_of(table: Collection[str]) -> BeforeValidator:
    """For a field that names an entry of a table, in any case. Later entries count too."""
    return BeforeValidator(lambda value: known_name(table, value))


def known_name(table: Collection[str], value: Any, besides: str = "") -> str:
    """`besides` says what else would do."""
    if isinstance(value, str) and value.lower() in table:
        return value.lower()
    *others, last = map(repr, table)
    raise ValueError(f"must be {', '.join(others)} or {last}{besides and ', '}{besides} (got {value!r:.60})")


def real_number(name: str, value: Any) -> float:
    """A function's argument, checked like a record's field."""
    number = _plain_argument(name, value)
    if not isinstance(number, Real | Decimal):
        raise InputError(f"{name}: must be a number (got {value!r:.60})")
    return float(number)


def whole_number(name: str, value: Any) -> int:
    """A function's argument, checked like a record's field."""
    number = _plain_argument(name, value)
    if not isinstance(number, int):
        raise InputError(f"{name}: must be a whole number (got {value!r:.60})")
    return number


def real_array(name: str, values: Any) -> NDArray[np.float64]:
    """A function's array argument. NumPy alone would drop an imaginary part, and take True for 1."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and not np.ma.is_masked(values):
        return np.asarray(values, float)
    if np.ma.is_masked(values):
        raise InputError(f"{name}: must be numbers, not masked values")
    entries = values if isinstance(values, np.ndarray | np.generic) else np.array(values, object)
    return np.reshape([real_number(name, entry) for entry in entries.flat], entries.shape)


def _plain_argument(name: str, value: Any) -> Any:
    try:
        return plain_number(value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


class Record(BaseModel):
    """Immutable and hashable. Bad values raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    newer_keys: ClassVar[Mapping[str, int]] = {}
    """The keys that format 1 lacks, each with the first format that has it.

    They are saved only where they differ from their defaults, so that the rest stays in an older format.
    """

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(_explain(type(self), error)) from None

    # Unless it passes for pydantic's own, it is called for nested records too, whose errors lose their path.
    update_wrapper(__init__, BaseModel.__init__, assigned=())

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """A signature of just the keys and their defaults. Pydantic's own spells out every validator."""
        super().__pydantic_init_subclass__(**options)
        defaults = {
            key: _shown_default(field) for key, field in cls.model_fields.items() if not field.exclude
        }
        cls.__signature__ = Signature(
            [Parameter(key, Parameter.KEYWORD_ONLY, default=default) for key, default in defaults.items()]
        )

    def new_keys_in_use(self) -> list[str]:
        """Those of `newer_keys` that differ from their defaults."""
        fields = type(self).model_fields
        return [
            key
            for key in self.newer_keys
            if getattr(self, key) != fields[key].get_default(call_default_factory=True)
        ]

    def oldest_format(self) -> int:
        """The first file format that can hold its own keys."""
        return max((self.newer_keys[key] for key in self.new_keys_in_use()), default=1)

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        unused = set(self.newer_keys) - set(self.new_keys_in_use())
        return {key: value for key, value in serialize(self).items() if key not in unused}

    def replace(self, /, **changes: Any) -> Self:
        """A validated copy with some fields changed.

        A dict given for a nested record changes only the keys that it names:
        ``scenario.replace(radio={"power_a2": 1.0})``.
        """
        values = dict(self)
        for key, value in changes.items():
            nested = isinstance(values.get(key), Record) and isinstance(value, Mapping)
            values[key] = {**dict(values[key]), **value} if nested else value
        return type(self)(**values)


def _shown_default(field: FieldInfo) -> Any:
    """A default that is made for each record, such as a nested one, is shown as an ellipsis."""
    if field.is_required():
        return Parameter.empty
    return ... if field.default_factory else field.default


def _explain(root: type[Record], error: ValidationError) -> str:
    # A misspelt key also makes the right one "missing"; the misspelling is the cause.
    problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    lines = list(dict.fromkeys(_describe(root, problem) for problem in problems))
    if len(lines) > _MOST_PROBLEMS_LISTED:
        lines[_MOST_PROBLEMS_LISTED:] = [f"… and {len(lines) - _MOST_PROBLEMS_LISTED} more"]
    return "\n".join(lines)


def _describe(root: type[Record], problem: ErrorDetails) -> str:
    kind, place, context = problem["type"], problem["loc"], problem.get("ctx", {})
    field = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if kind == "value_error":
        text = str(context["error"])
    elif kind == "extra_forbidden":
        text = f"unknown key; {_suggest_key(root, place)}"
    elif kind == "missing":
        text = "is missing; add it"
    else:
        remedy = _REMEDIES[kind].format(**context) if kind in _REMEDIES else problem["msg"]
        text = f"{remedy} (got {problem['input']!r:.60})"
    return f"{field}: {text}" if field else text


def _suggest_key(root: type[Record], place: tuple[int | str, ...]) -> str:
    owner = root
    for part in place[:-1]:
        if isinstance(part, str):
            owner = _nested_records(owner)[part]
    key = str(place[-1]).lower()
    for name, record in {**_nested_records(root), "": root}.items():
        if key in record.model_fields and record is not owner:
            return f"it belongs under [{name}]" if name else "it belongs at the top of the file"
    known = list(owner.model_fields)
    near = [name for name in known if name.startswith(key)] or difflib.get_close_matches(key, known, 1, 0.5)
    return f"did you mean '{near[0]}'?" if near else f"the keys here are {', '.join(known)}"


def _nested_records(owner: type[Record]) -> dict[str, type[Record]]:
    return {
        name: kind
        for name, field in owner.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and issubclass(kind, Record)
    }
