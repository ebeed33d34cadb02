"""Results that a report's lessons share, since each loads and fits the same box.

Nothing is remembered until `switch_on` is called, as only a report's kernels do. Results stay in
that process's memory, so they cannot outlast the code that made them.
"""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable
from copy import deepcopy
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import xarray as xr

from wgenlib.model import Model

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MOST_BYTES = 100_000_000
_kept: OrderedDict[bytes, tuple[Any, int]] | None = None  # With their sizes; the stalest first.


def switch_on() -> None:
    """From now on, in this process."""
    global _kept
    _kept = _kept or OrderedDict()


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function whose result depends on nothing but the content of its arguments."""

    @wraps(function)
    def recall(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        if _kept is None:
            return function(*arguments, **options)
        key = _digest((function.__module__, function.__qualname__, arguments, options))
        if key in _kept:
            _kept.move_to_end(key)
            return deepcopy(_kept[key][0])  # A copy, as the caller may change it.
        result = function(*arguments, **options)
        _kept[key] = deepcopy(result), len(pickle.dumps(result))
        while sum(size for _, size in _kept.values()) > _MOST_BYTES:
            _kept.popitem(last=False)
        return result

    return recall


def _digest(value: Any) -> bytes:
    """Part by part, since equal wholes pickle differently if they share different parts."""
    if isinstance(value, Model):
        content = _digest(value.parameters)
    elif isinstance(value, xr.Dataset):
        parts = {k: (v.dims, v.values, v.attrs, v.encoding) for k, v in value.variables.items()}
        content = _digest((parts, list(value.coords), value.attrs))
    elif isinstance(value, dict | list | tuple):
        content = b"".join(map(_digest, value.items() if isinstance(value, dict) else value))
    else:
        content = pickle.dumps(value)
    return hashlib.sha256(repr(type(value)).encode() + content).digest()
