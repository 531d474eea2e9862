# SPDX-License-Identifier: GPL-3.0-or-later
"""The import paths of earlier releases, which programs and pickles still name.

An old module is a view of the modules that have its contents now. Reading, setting and deleting
all go through to those.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ROOT = __name__.rpartition(".")[0]


def _moved(old: str, new: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}": f"{new}.{name}" for name in names.split()}


# Each old module, and where its contents are.
_MODULES = {
    "link": "transceiver",
    "recipes": "pickling",
    "lab.links": "lab.simulated_links",
    "iplink": "packet_link",
    **_moved(
        "iplink", "packet_link", "adaptation block frames pacer radio_end station streams tun"
    ),
    **_moved("modem", "transfer", "assembler chunks erasure partial"),
    **_moved("modem", "endpoints", "bridges byte_streams sample_formats zeromq"),
    **_moved("modem", "endpoints.recordings", "raw_samples sigmf_files wav"),
    "modem.endpoints": "endpoints.endpoint",
    "modem.files": "transfer.files transfer.assembler",
    "modem.radio": "endpoints.soapy.device endpoints.soapy.drivers endpoints.soapy.settings",
    "modem.radio_streams": "endpoints.soapy.streams",
    "modem.recordings": "endpoints.recordings.reading endpoints.recordings.names "
    "endpoints.recordings.writing",
    "modem.sample_io": "endpoints.sample_io notes",
    "modem.transfer": "transfer.sending transfer.receiving transfer.reports",
}
_RENAMED = {
    "_Link": "HierBlock",
    "Link": "SimulatedLink",
    "Radio": "SoapyDevice",
    "RadioSettings": "SoapySettings",
}


def _old_child(parent: str, name: str) -> ModuleType:
    if f"{parent}.{name}".removeprefix(f"{_ROOT}.") not in _MODULES:
        raise AttributeError(f"module {parent!r} has no attribute {name!r}")
    return importlib.import_module(f"{parent}.{name}")


class _OldModule(ModuleType):
    def __init__(self, name: str, homes: Sequence[ModuleType]) -> None:
        super().__init__(name, homes[0].__doc__)
        owners = {key: home for home in reversed(homes) for key in vars(home)}
        places = {key: (home, key) for key, home in owners.items() if not key.startswith("__")}
        places |= {old: places[new] for old, new in _RENAMED.items() if new in places}
        self.__all__ = [key for key in places if not key.startswith("_")]
        vars(self)["_places"] = places

    def _place(self, name: str) -> tuple[ModuleType, str] | None:
        place: tuple[ModuleType, str] | None = vars(self).get("_places", {}).get(name)
        return place

    def __getattr__(self, name: str) -> Any:
        place = self._place(name)
        return getattr(*place) if place else _old_child(self.__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing a module stores it in its parent, which must not reach the new package.
        if (place := self._place(name)) and not isinstance(value, _OldModule):
            setattr(*place, value)
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        if place := self._place(name):
            delattr(*place)
        else:
            super().__delattr__(name)

    def __dir__(self) -> list[str]:
        return self.__all__


class _Importer:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        old = name.removeprefix(f"{_ROOT}.")
        if old == name or old not in _MODULES:
            return None
        is_package = any(other.startswith(f"{old}.") for other in _MODULES)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        homes = _MODULES[spec.name.removeprefix(f"{_ROOT}.")].split()
        return _OldModule(spec.name, [importlib.import_module(f"{_ROOT}.{h}") for h in homes])

    def exec_module(self, module: ModuleType) -> None:
        pass


def offer_in(package: str) -> None:
    """Makes a package's old modules its attributes, as importing it once did."""
    vars(sys.modules[package])["__getattr__"] = lambda name: _old_child(package, name)


# First, since installing over an earlier release leaves that one's files behind.
sys.meta_path.insert(0, _Importer())
offer_in(_ROOT)
