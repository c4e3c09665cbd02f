"""Runs a numba `cfunc` from its cached machine code, without importing numba.

Loading numba takes as long as parsing 200 MB of text, and llvmlite alone a twentieth of that. It
suits a function that allocates nothing, raises nothing and calls nothing outside its own file.
"""

import ctypes
import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from core.errors import CpdError
from core.jit import shipped
from core.progress import Progress
from core.storage.atomic import replacing
from core.storage.cache.entry import DamagedEntry, Entry, write_entry
from core.storage.folders import cache_folder

COMPILING = "Compiling the reader for your computer (first use only)"
MACHINE_CODE: dict[str, "MachineCode"] = {}
"""That of every imported module, by name."""


class MachineCode:
    """Takes whole numbers and contiguous arrays, which it passes as pointers. Frees the GIL."""

    def __init__(self, name: str, source: Path, compile_function: Callable[[], Any]) -> None:
        self._name, self._source, self._compile = name, source, compile_function
        self._lock = threading.Lock()
        self._address = 0
        self._owner: Any = None
        """The code lives as long as this does."""
        MACHINE_CODE[name] = self

    def __call__(self, *arguments: int | np.ndarray) -> None:
        self.load()
        values = [
            ctypes.c_void_p(each.ctypes.data)
            if isinstance(each, np.ndarray)
            else ctypes.c_int64(each)
            for each in arguments
        ]
        ctypes.CFUNCTYPE(None, *map(type, values))(self._address)(*values)

    def load(self, progress: Progress | None = None) -> None:
        """A compilation shows in `progress`."""
        with self._lock:
            self._address = self._address or self._load(progress or Progress())

    def for_shipping(self) -> tuple[bytes, str]:
        """The object code and its symbol."""
        function = self._compile()
        code = _object_code(function.inspect_llvm(), function.native_name, _plain_machine())
        if code is None:
            raise RuntimeError(f"{self._name} needs numba's helpers, so it cannot be shipped")
        return code, function.native_name

    def _load(self, progress: Progress) -> int:
        machine = _plain_machine()
        if found := shipped.read(self._name):
            return self._link(found[0], found[1], machine)
        facts = [llvmlite.__version__, machine.triple, self._source.read_bytes()]
        stamp = hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
        path = cache_folder() / "kernels" / f"{self._name}-{stamp}.code"
        with suppress(OSError, DamagedEntry):
            entry = Entry(path)
            try:
                return self._link(entry.whole(0, np.uint8).tobytes(), entry.facts, machine)
            finally:
                entry.close()
        progress.notice = COMPILING
        try:
            self._owner = function = self._compile()
        finally:
            progress.notice = ""
        if code := _object_code(function.inspect_llvm(), function.native_name, machine):
            with (
                suppress(CpdError),
                replacing(path, make_folder=True) as scratch,
                scratch.open("wb") as file,
            ):
                write_entry(file, function.native_name, [[np.frombuffer(code, np.uint8)]])
        return int(function.address)

    def _link(self, code: bytes, symbol: str, machine: Any) -> int:
        self._owner = engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return int(engine.get_function_address(symbol))


def _plain_machine() -> Any:
    """Any processor of this kind, since the cache may travel on a USB stick."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(opt=3, reloc=relocation, jit=True)


def _object_code(assembly: str, symbol: str, machine: Any) -> bytes | None:
    """None if it needs numba's helpers, since linking without them would abort the process."""
    module = llvm.parse_assembly(assembly)
    # With the function folded into its wrapper, LLVM sees that the wrapper's error path is dead.
    for function in module.functions:
        if not function.is_declaration and function.name != symbol:
            function.linkage = "internal"
            function.add_function_attribute("alwaysinline")
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    for value in (*module.functions, *module.global_variables):
        if value.is_declaration and not value.name.startswith("llvm."):
            return None
    return bytes(machine.emit_object(module))
