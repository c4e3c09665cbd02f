import os
import re
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(not hasattr(os, "fork") or sys.platform == "darwin", reason="forks Qt's host")
def test_a_killed_window_loses_nothing_that_it_showed_as_saved():
    finished = subprocess.run(
        [sys.executable, "-m", "tests.safety.killing", "--rounds", "8"],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert finished.returncode == 0, finished.stderr
    assert int(re.search(r"(\d+) edits shown as saved", finished.stdout)[1]) > 0
