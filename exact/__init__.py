"""Exact analysis of probabilistic grammars and automata.

The names in `__all__` and the module `exact.testing` are the public interface. Every other module is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from exact.pickles import accept_old_modules as _accept_old_modules

_accept_old_modules()

if TYPE_CHECKING:
    from exact.public import *  # noqa: F403
else:
    # Loaded on first use, so that a command imports only the modules that it needs.
    def __getattr__(name: str) -> object:
        if name == "testing":
            return _import_module("exact.testing")
        public = _import_module("exact.public")
        if name != "__all__" and name not in public.__all__:
            raise AttributeError(f"module 'exact' has no attribute {name!r}")
        return globals().setdefault(name, getattr(public, name))

    def __dir__() -> list[str]:
        return [*_import_module("exact.public").__all__, "testing"]
