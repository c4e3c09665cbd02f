import re
import subprocess
import sys


def test_a_short_spell_of_the_monkey_finds_no_fault(pytestconfig):
    """It also fails if a kernel loads on the GUI thread, or without saying so."""
    command = [sys.executable, "-m", "tests.monkey", "--events", "600"]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search("closed mid-job [1-4] times", done.stdout)
