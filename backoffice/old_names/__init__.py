"""Keeps programs that were written for release 0.1.0 working, by serving the names in `table`."""

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from backoffice.old_names.table import ATTRIBUTES, KEYWORDS, MODULES, NAMES


def keep_old_names_working() -> None:
    sys.meta_path.insert(0, _Finder())


def _warn(old: str, new: str) -> None:
    """The warning points at the caller of whatever calls this."""
    message = f"{old} is deprecated. It is now {new}."
    warnings.warn(message, DeprecationWarning, stacklevel=3)


def _present_place(module: str, name: str) -> tuple[ModuleType, str]:
    """The module that has this name today, and what it is called there."""
    other_module, _, new_name = NAMES.get(module, {}).get(name, name).rpartition(".")
    return import_module(other_module or MODULES.get(module, module)), new_name


class _OldModule(ModuleType):
    """Passes old names on to their present place. Setting one is passed on too, so that `mock.patch` works."""

    def _passes_on(self, name: str) -> bool:
        has_moved = self.__name__ in MODULES and not name.startswith("__")
        return has_moved or name in NAMES.get(self.__name__, {})

    def __getattr__(self, name: str) -> Any:
        if name == "__all__" and self.__name__ in MODULES:
            present = [each for each in vars(import_module(MODULES[self.__name__])) if not each.startswith("_")]
            return [*present, *NAMES.get(self.__name__, {})]
        if not self._passes_on(name):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, new_name = _present_place(self.__name__, name)
        found = getattr(module, new_name)
        if name in NAMES.get(self.__name__, {}):  # the import has warned of the rest
            _warn(f"{self.__name__}.{name}", f"{module.__name__}.{new_name}")
        keywords = KEYWORDS.get(f"{self.__name__}.{name}")
        return _with_old_keywords(found, keywords) if keywords else found

    def __setattr__(self, name: str, value: object) -> None:
        if self._passes_on(name):
            setattr(*_present_place(self.__name__, name), value)
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        if self._passes_on(name):
            delattr(*_present_place(self.__name__, name))
        else:
            super().__delattr__(name)


def _with_old_keywords(function: Callable[..., Any], keywords: Mapping[str, str]) -> Callable[..., Any]:
    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **{keywords.get(name, name): value for name, value in kwargs.items()})

    signature, old = inspect.signature(function), {new: old for old, new in keywords.items()}
    parameters = [each.replace(name=old.get(each.name, each.name)) for each in signature.parameters.values()]
    call.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return call


class _OldAttribute:
    """A class's attribute under its old name."""

    def __init__(self, old: str, new: str) -> None:
        self.old, self.new = old, new

    def __get__(self, instance: object, owner: type) -> Any:
        _warn(f"{owner.__name__}.{self.old}", f"{owner.__name__}.{self.new}")
        return getattr(owner if instance is None else instance, self.new)


class _MovedLoader(Loader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        _warn(module.__name__, MODULES[module.__name__])


class _PresentLoader(SourceFileLoader):
    """For a module of today in which something was renamed."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        for owner, old, new in ATTRIBUTES.get(module.__name__, []):
            setattr(getattr(module, owner), old, _OldAttribute(old, new))


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _MovedLoader())
        if name in NAMES or name in ATTRIBUTES:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.origin:
                spec.loader = _PresentLoader(name, spec.origin)
            return spec
        return None
