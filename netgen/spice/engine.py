"""The child's side of `shared_library`: PySpice's binding, without its traps.

Run as a module, it simulates the deck in its folder and answers with the vectors.
"""

import contextlib
import logging
import os
import re
import sys
from pathlib import Path
from typing import Any, NoReturn

from PySpice.Spice.NgSpice.Shared import NgSpiceShared, ffi

from netgen.core.children import Parent
from netgen.spice import places
from netgen.spice.undo import FIRST_SOUND_VERSION, Undo

DECK = "circuit.cir"
_FATAL = ("error", "too small", "aborted", "no such", "fatal")


def fail(reason: str) -> NoReturn:
    """An exception would be swallowed inside a callback, and the run would go on."""
    print(f"Error: {reason}" if reason else "", flush=True)
    os._exit(1)


class Engine(NgSpiceShared):  # type: ignore[misc]
    def __init__(self, *, send_data: bool = False) -> None:
        logging.getLogger("PySpice").setLevel(logging.ERROR)  # it calls every version after 34 unsupported
        self.complaints: list[str] = []
        library = Path(self.LIBRARY_PATH)
        if places.WINDOWS:  # PySpice fails without the first, and the library needs the DLLs beside it
            os.environ.setdefault("SPICE_LIB_DIR", str(library.parent.parent / "share" / "ngspice"))
            os.environ["PATH"] = os.pathsep.join([str(library.parent), *os.get_exec_path()])
        try:
            if sys.platform == "win32" and library.is_absolute():
                self._dlls = os.add_dll_directory(str(library.parent))
            super().__init__(send_data=send_data)
        except (OSError, AttributeError) as error:
            fail(f"the library cannot be loaded; check NGSPICE_LIBRARY_PATH ({error})")
        if models := places.code_models(str(library)):
            self.complaints.clear()  # of a start-up file that looks for them elsewhere
            with contextlib.chdir(models[0].parent):  # the command takes no path with a space
                for model in models:
                    self.exec_command(f"codemodel ./{model.name}")

    @staticmethod
    def _send_char(message: Any, _: int, handle: Any) -> int:
        """PySpice's own takes any note, and any node with "error" in its name, for a failure."""
        self = ffi.from_handle(handle)
        stream, _space, text = ffi.string(message).decode(errors="replace").partition(" ")
        print(text)
        (self.complaints if stream == "stderr" else self._stdout).append(text)
        return 0

    @staticmethod
    def _exit(*_: Any) -> int:
        fail("")

    def load(self) -> None:
        deck = Path(DECK).read_text("utf-8")
        if self.ngspice_version < FIRST_SOUND_VERSION and re.search(r"(?im)^a", deck):  # XSPICE devices
            self._undo = Undo(self._ngspice_shared)
            deck = Undo.added_to(deck)
        self.load_circuit(deck)
        self.check()

    def check(self) -> None:
        """End the process if ngspice has complained of anything that spoils the result."""
        if any(word in line.lower() for line in self.complaints for word in _FATAL):
            fail("")
        self.complaints.clear()


def main() -> None:
    connection, engine = Parent(), Engine()
    if (order := connection.recv()) == "run as PSpice":
        engine.exec_command("set ngbehavior=ps")  # for the included files
    elif order == "version":
        connection.send(engine.ngspice_version)
        connection.recv()
    elif isinstance(order, list):  # commands, whose answers are in the log
        for command in order:
            engine.exec_command(command)
        sys.stdout.flush()
        connection.send(None)
        connection.recv()
    engine.load()
    engine.run()
    engine.check()
    if engine.last_plot == "const":
        fail("the deck gave no result")
    vectors = engine.plot(None, engine.last_plot)
    connection.send(
        (
            engine.last_plot,
            {name: (str(v._type), v._data) for name, v in vectors.items() if "ledspice_undo" not in name},
        )
    )


if __name__ == "__main__":
    main()
