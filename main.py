"""Starts the app, in the environment that `packaging/dev.py` made if there is one."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    multiprocessing.freeze_support()
    environment = Path(__file__).resolve().parent / ".venv"
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if python.exists() and Path(sys.prefix).resolve() != environment.resolve():
        command = [str(python), __file__, *sys.argv[1:]]
        sys.exit(subprocess.call(command) if os.name == "nt" else os.execv(python, command))
    try:
        from cpdgui.cli import main
    except ModuleNotFoundError as error:
        sys.exit(f"{error.name} is not installed; run `python packaging/dev.py run` first.")
    sys.exit(main())
