"""Model and scenario files: a model's parameters as NetCDF, with its kind and a format version."""

import pkgutil
from importlib import import_module
from pathlib import Path
from typing import TypeVar, cast

import numpy as np
import xarray as xr

from wgenlib import __version__
from wgenlib.errors import InputError
from wgenlib.generators import METHODS, generator_class
from wgenlib.io.atomic import replacing
from wgenlib.io.netcdf import open_netcdf
from wgenlib.model import Model

FORMAT_VERSION = 3
# An older reader would ignore these in silence. A file gets the oldest format that holds it.
_NEEDS_FORMAT = {
    "extreme_rain_factor": 2,
    "dry_scale_factor": 2,
    "srad_gain": 2,
    "generosity": 2,
    "partners": 3,
}
_MODEL_PACKAGES = "downscale", "generators", "correction"
_FILE_ATTRIBUTES = "kind", "format_version", "parameter_names", "wgenlib_version"

_Model = TypeVar("_Model", bound=Model)


def save_model(model: Model, path: str | Path) -> None:
    """Write a fitted model or a scenario, whole or not at all."""
    stored = model.parameters.drop_encoding().copy()
    stored.attrs = {k: int(v) if isinstance(v, bool) else v for k, v in stored.attrs.items()} | {
        "kind": model.kind,
        "format_version": max((_NEEDS_FORMAT.get(str(n), 1) for n in stored.variables), default=1),
        "parameter_names": "\n".join(map(str, stored.variables)),
        "wgenlib_version": __version__,
    }
    # With checksums, a damaged number is an error and not a different climate.
    checksums = {
        name: {"fletcher32": True}
        for name, values in stored.variables.items()
        if values.dtype.kind in "fiu" and values.ndim and values.size
    }
    with replacing(Path(path)) as draft:
        stored.to_netcdf(draft, engine="netcdf4", encoding=checksums)


def load_model(path: str | Path, expected: type[_Model] | None = None) -> _Model:
    """Read what `save_model` wrote. `expected`, such as `Scenario`, refuses any other class."""
    path = Path(path)
    with open_netcdf(path) as stored:
        kind, version = stored.attrs.get("kind"), stored.attrs.get("format_version")
        if not isinstance(kind, str) or not isinstance(version, int | np.integer):
            raise InputError(
                f"{path.name} is not a model or scenario file: make one with wgen fit or "
                "wgen scenario."
            )
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path.name} has format version {version}, from a newer wgenlib; this one reads "
                f"up to version {FORMAT_VERSION}. Upgrade wgenlib, or make the file again."
            )
        names = str(stored.attrs.get("parameter_names", "")).splitlines()
        if lost := [name for name in names if name not in stored.variables]:
            raise InputError(f"{path.name} is damaged: it has lost {lost[0]}. Make it again.")
        parameters = xr.decode_cf(stored.load(), decode_timedelta=False).drop_encoding()
    parameters.set_close(None)
    for name, values in list(parameters.variables.items()):
        if values.dtype == object:
            parameters[name] = values.dims, values.values.astype(str), values.attrs
    parameters.attrs = {k: v for k, v in parameters.attrs.items() if k not in _FILE_ATTRIBUTES}

    model_class = _class_of(kind)
    if model_class is None:
        raise InputError(f"{path.name} holds a {kind!r} model, unknown here: upgrade wgenlib.")
    if expected and not issubclass(model_class, expected):
        raise InputError(
            f"{path.name} holds a {kind} model, where a {expected.__name__.lower()} is needed."
        )
    return cast(_Model, model_class(parameters))


def _class_of(kind: str) -> type[Model] | None:
    if kind in METHODS:
        return generator_class(kind)
    for package in _MODEL_PACKAGES:
        if found := _subclass(Model, kind):
            return found
        folder = import_module(f"wgenlib.{package}").__path__
        for module in pkgutil.walk_packages(folder, f"wgenlib.{package}."):
            import_module(module.name)
    return _subclass(Model, kind)


def _subclass(base: type[Model], kind: str) -> type[Model] | None:
    if vars(base).get("kind") == kind:
        return base
    return next(filter(None, (_subclass(child, kind) for child in base.__subclasses__())), None)
