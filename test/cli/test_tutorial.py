"""The tutorial, done as it stands on the page."""

import json
import re
import shlex
import shutil
import subprocess

import pytest
from support import ROOT, ftquad

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def follow(page, folder):
    """Runs `sh` blocks, saves `python` ones under the name on their first line, and checks that
    a `text` block was printed by the command before it."""
    printed = ""
    for kind, text in BLOCK.findall(page):
        if kind == "python":
            (folder / text.splitlines()[0].removeprefix("# ")).write_text(text, "utf-8")
        elif kind == "text":
            assert text in printed
        else:
            assert kind == "sh"
            for line in text.replace("\\\n", "").splitlines():
                printed = run(line, folder)


def run(line, folder):
    program, *words = shlex.split(line, comments=True)
    if program == "ftquad":
        result = ftquad(*words, cwd=folder)
    else:
        result = subprocess.run([program, *words], cwd=folder, capture_output=True, text=True)
    status = re.search(r"# exits with (\d+)", line)
    assert result.returncode == (int(status[1]) if status else 0), f"{line}\n{result.stderr}"
    return result.stdout


@pytest.mark.numba
def test_the_tutorial_works_and_says_what_is_so(tmp_path):
    pytest.importorskip("plotly")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    follow((ROOT / "docs" / "tutorial.md").read_text("utf-8"), tmp_path)

    template, steady = (
        json.loads((tmp_path / name / "summary.json").read_text())["rmse"][0]
        for name in ("template", "steady")
    )
    assert template == pytest.approx(0.15, abs=0.02)
    assert steady < template / 2
    assert "my_controller" in (tmp_path / "together.html").read_text("utf-8")
