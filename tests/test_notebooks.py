"""The notebooks run from top to bottom, on this checkout and in this interpreter."""

import os
from pathlib import Path

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

ROOT = Path(__file__).parent.parent
each_notebook = pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)


def run(path, folder):
    """Every output of the notebook. With no kernel folders, "python3" is the running interpreter."""
    notebook = nbformat.read(path, as_version=4)
    kernel = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    environment = os.environ | {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(folder), "MPLBACKEND": "inline"}
    client = NotebookClient(notebook, km=kernel, timeout=600)
    client.execute(cwd=folder, env=environment, cleanup_kc=True)
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


@each_notebook
def test_it_runs_and_draws(path, tmp_path):
    outputs = run(path, tmp_path)
    assert sum("image/png" in output.get("data", ()) for output in outputs) >= 3
    warnings = [output.text for output in outputs if output.get("name") == "stderr"]
    assert [text for text in warnings if "Warning" in text and "AfeWarning" not in text] == []


@each_notebook
def test_it_is_stored_without_outputs(path):
    cells = nbformat.read(path, as_version=4).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
