"""Install afe as a stranger would, in a clean environment and another folder, and write a report.

`python .ci/install_check.py` installs a wheel. With `lowest`, it takes the oldest release of each
dependency that pyproject.toml allows, and runs the tests on those too.
"""

import json
import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command: object, cwd: Path) -> None:
    subprocess.run([str(word) for word in command], cwd=cwd, env=ENVIRONMENT, check=True)


def main(lowest: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        run(scripts / "pip", "wheel", "--quiet", "--no-deps", ROOT, cwd=folder)
        (wheel,) = folder.glob("afe_design-*.whl")
        wanted = [str(wheel)]
        if lowest:
            project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
            bounds = project["dependencies"] + project["optional-dependencies"]["dask"]
            wanted = [f"{wheel}[test]", *(bound.replace(">=", "==") for bound in bounds)]
        run(scripts / "pip", "install", "--quiet", *wanted, cwd=folder)
        run(scripts / "afe", "report", "wireless-emg", cwd=folder)
        results = json.loads((folder / "wireless-emg-report" / "results.json").read_bytes())
        assert results["spice"]["gain_error_db"] < 0.01
        assert list((folder / "env").glob("**/site-packages/afe/py.typed"))
        if lowest:  # old releases warn of one another's deprecations
            run(scripts / "pytest", "-q", "-n", "auto", "-W", "ignore::DeprecationWarning", cwd=ROOT)


if __name__ == "__main__":
    main(lowest=sys.argv[1:] == ["lowest"])
