"""Execute the notebooks and store their outputs in place: `python tools/notebooks.py [NAME ...]`.

A notebook that fails is left as it was.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "notebooks"
_FORMAT: Any = nbformat  # it has no annotations
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def execute(path: Path) -> Any:
    """The notebook with fresh outputs, and nothing of the machine or the moment. Raises if a cell does."""
    notebook = _FORMAT.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as private:
        # With no folder of kernels to search, Jupyter takes the Python that runs this.
        kernel = AsyncKernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=f"{private}/kernel.json",
            transport="ipc",
            ip=f"{private}/kernel",
        )
        settings = {
            "IPYTHONDIR": private,  # none of the user's start-up files
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "OPENBLAS_NUM_THREADS": "1",  # on matrices this small, more threads only spin
        }
        client = NotebookClient(notebook, kernel, timeout=600, startup_timeout=180, record_timing=False)
        client.execute(cwd=path.parent, env=os.environ | settings, cleanup_kc=True)
    notebook.metadata = _FORMAT.from_dict(_METADATA)
    for cell in notebook.cells:
        cell.metadata = {}
    return notebook


def main() -> int:
    known = {path.stem: path for path in sorted(FOLDER.glob("*.ipynb"))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(known)}; by default, all")
    names = parser.parse_args().names or list(known)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no notebook {unknown[0]}; choose from {', '.join(known)}")
    failed = False
    for name in names:
        try:
            text = _FORMAT.writes(execute(known[name])) + "\n"
        except CellExecutionError as error:
            print(f"{name} failed, and is unchanged:\n{error}", file=sys.stderr)
            failed = True
            continue
        fresh = known[name].with_suffix(".new")
        fresh.write_text(text, encoding="utf-8")
        fresh.replace(known[name])
        print(f"{name}: {len(text) / 1000:.0f} kB")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
