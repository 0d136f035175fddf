"""Reading a dataclass from JSON. Each field's annotation says which values can be trusted."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, get_type_hints

Check = Callable[[Any], bool]

_BY_TYPE: dict[type, Check] = {
    bool: lambda value: isinstance(value, bool),
    str: lambda value: isinstance(value, str) and "\0" not in value,
}


def sifted(stored: Mapping[str, Any], kind: type) -> tuple[dict[str, Any], list[str]]:
    """The values that suit the fields of `kind`, and the names of those that do not."""
    hints = get_type_hints(kind, include_extras=True)
    checks = {name: _BY_TYPE.get(hint) or hint.__metadata__[0] for name, hint in hints.items()}
    known = [name for name in stored if name in checks]
    values = {name: _with_tuples(stored[name]) for name in known if checks[name](stored[name])}
    return values, [name for name in known if name not in values]


def one_of(choices: Collection[str | int]) -> Check:
    return lambda value: type(value) in (str, int) and value in choices


def number(least: float, greatest: float, *, whole: bool = False) -> Check:
    kinds = (int,) if whole else (int, float)
    return lambda value: type(value) in kinds and least <= value <= greatest


def list_of(valid: Check = _BY_TYPE[str], length: int | None = None) -> Check:
    return lambda value: (
        isinstance(value, list) and length in (None, len(value)) and all(map(valid, value))
    )


def dict_of(valid: Callable[[str, Any], bool] = lambda _name, _value: True) -> Check:
    return lambda value: isinstance(value, dict) and all(map(valid, value, value.values()))


def _with_tuples(value: Any, depth: int = 1) -> Any:
    if isinstance(value, dict) and depth:
        return {name: _with_tuples(each, depth - 1) for name, each in value.items()}
    return tuple(value) if isinstance(value, list) else value
