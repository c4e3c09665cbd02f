import csv
import json
import os
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.build import build_wheel

ROOT = Path(__file__).resolve().parents[1]


def test_the_wheel_works_away_from_the_checkout(tmp_path, steps_csv, monkeypatch):
    monkeypatch.chdir(ROOT)
    site = tmp_path / "site"
    with zipfile.ZipFile(tmp_path / build_wheel(str(tmp_path))) as wheel:
        wheel.extractall(site)
    assert {each.name for each in site.iterdir() if "dist-info" not in each.name} == {
        "core",
        "cpdgui",
    }

    def run(*arguments):
        variables = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=variables)

    found = run(
        "-c", "from core.storage.resources import resource_path as p; print(p('style.qss'))"
    )
    assert Path(found.decode().strip()).samefile(site / "cpdgui" / "resources" / "style.qss")
    assert json.loads(run("-m", "cpdgui", "info", steps_csv, "--json"))["duration"] == 2000


def test_the_demo_runs_with_no_display(tmp_path):
    picture, table = tmp_path / "window.png", tmp_path / "marks.csv"
    script = ROOT / "packaging" / "screenshot.py"
    subprocess.run([sys.executable, script, picture, "--annotations", table], check=True)
    assert picture.read_bytes().startswith(b"\x89PNG")
    with table.open(newline="") as file:
        assert {row["status"] for row in csv.DictReader(file)} == {"suggested"}


def test_without_rights_set_up_prints_the_line_to_run(monkeypatch, capsys):
    system = runpy.run_path(ROOT / "packaging" / "system_libraries.py")
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(os, "geteuid", lambda: 1000, raising=False)
    monkeypatch.setattr("shutil.which", lambda name: name if name == "apt-get" else None)
    assert not system["provide"]({"libabsent.so.1": ("libabsent1", "", "")})
    line = "sudo apt-get update && sudo apt-get install -y --no-install-recommends libabsent1"
    assert line in capsys.readouterr().err
