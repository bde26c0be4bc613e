"""The examples in the README and the manual run as they are printed."""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import afe

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.mark.filterwarnings("ignore::afe.errors.AfeWarning")
@each_page
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, title, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        if language == "python":
            exec(compile(body, page.name, "exec"), namespace)
        elif language == "toml" and "[[stage]]" in body:
            assert afe.loads(body).stages
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("afe "):
                    run_command(line, cli)
    plt.close("all")


def run_command(line, cli):
    words = shlex.split(line, comments=True)[1:]
    arguments, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    done = cli(*arguments)
    status = re.search(r"# status (\d)$", line)
    assert done.returncode == (int(status[1]) if status else 0), f"{line}\n{done.stderr}"
    if target:
        Path(target).write_text(done.stdout, encoding="utf-8")


@each_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)", (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")))
    assert set(afe.__all__) - listed == set()
