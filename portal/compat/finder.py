"""An import finder that gives each released name the very object that now stands for it."""

import sys
import tomllib
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType

_TABLE: dict[str, str] = tomllib.loads(Path(__file__).with_name("names.toml").read_text(encoding="utf-8"))
_MOVED = {old: new for old, new in _TABLE.items() if ":" not in old}


def _now(module: str) -> str:
    """Return a module's present name. A module moves with its package unless the table has a line for it."""
    if module in _MOVED:
        return _now(_MOVED[module])
    package, _, leaf = module.rpartition(".")
    followed = f"{_now(package)}.{leaf}" if package else module
    return _now(followed) if followed != module and followed in _MOVED else followed


# `from old.package import module` asks for the module under the package's new name.
_MOVED |= {
    asked: new
    for old, new in _MOVED.items()
    if (asked := f"{_now(old.rpartition('.')[0])}.{old.rpartition('.')[2]}") != new
}
_RENAMED: dict[str, dict[str, str]] = {}
for _old, _new in _TABLE.items():
    if ":" in _old:
        _RENAMED.setdefault(_now(_old.partition(":")[0]), {})[_old.partition(":")[2]] = _new


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_now(module.__name__))


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_old_name, module.__name__)


def _old_name(module: str, name: str) -> object:
    if name not in _RENAMED[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return resolve_name(_RENAMED[module][name])


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if _now(name) != name:
            return ModuleSpec(name, _Alias())
        if name in _RENAMED and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin)
            return spec
        return None


def install() -> None:
    sys.meta_path.insert(0, _Finder())
