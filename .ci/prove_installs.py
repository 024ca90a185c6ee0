"""Installs twincrane outside the checkout, from a wheel and from a git URL, and runs each."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from smoke import prove_serves, prove_solves

CHECKOUT = Path(__file__).resolve().parents[1]


def prove(requirement: str, folder: Path, cache: Path) -> None:
    venv, home = folder / "venv", folder / "home"
    # Many projects have a package called `app`; one in the working directory must not be taken for ours.
    (home / "app").mkdir(parents=True)
    (home / "app" / "__init__.py").write_text("raise ImportError('the wrong app')\n")
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    pip = [venv / "bin" / "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--constraint", CHECKOUT / "constraints.txt", requirement], check=True, cwd=folder)

    (package,) = venv.glob("lib/*/site-packages/app")
    shipped = {path.name for path in (package / "web" / "samples").iterdir()}
    assert {path.name for path in (CHECKOUT / "sample_requests").glob("*.json")} <= shipped, shipped

    twincrane = str(venv / "bin" / "twincrane")
    environment = {"PATH": os.defpath, "HOME": str(home), "TWINCRANE_CACHE_DIR": str(cache)}
    prove_serves([twincrane, "serve"], cwd=home, env=environment)
    prove_solves([twincrane], cwd=home, env=environment)
    print(f"Installed from {requirement}, it serves and solves.", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([sys.executable, "-m", "build", "--outdir", folder / "dist", CHECKOUT], check=True, cwd=folder)
        (wheel,) = (folder / "dist").glob("*.whl")
        prove(str(wheel), folder / "wheel", folder / "cache")
        prove(f"git+{CHECKOUT.as_uri()}", folder / "git", folder / "cache")


if __name__ == "__main__":
    main()
