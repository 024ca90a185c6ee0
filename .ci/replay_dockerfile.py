"""Runs the Dockerfile's steps where there is no Docker engine, then uses the result as the image's user would.

The image's paths move under a temporary folder, and Debian's Python stands in for the base image. It needs root,
to build as one user and run as another.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from smoke import prove_serves, prove_solves

CHECKOUT = Path(__file__).resolve().parents[1]
IMAGE_PATHS = re.compile(r"/opt/twincrane\b|/data\b")


@dataclass
class Image:
    environment: dict[str, str] = field(default_factory=lambda: {"PATH": "/usr/bin:/bin"})
    metadata: dict[str, str] = field(default_factory=dict)


def instructions(root: Path) -> Iterator[tuple[str, str]]:
    text = IMAGE_PATHS.sub(lambda path: f"{root}{path[0]}", (CHECKOUT / "Dockerfile").read_text())
    for line in text.replace("\\\n", " ").splitlines():
        if line and not line.startswith("#"):
            keyword, _, rest = line.partition(" ")
            yield keyword, rest


def build(root: Path) -> Image:
    image = Image()
    for keyword, rest in instructions(root):
        if keyword == "ENV":
            pairs = shlex.split(rest.replace("$PATH", image.environment["PATH"]))
            image.environment.update(pair.split("=", 1) for pair in pairs)
        elif keyword == "COPY":
            *sources, target = shlex.split(rest)
            for source in sources:
                copy(source, Path(target))
        elif keyword == "RUN":
            subprocess.run(["sh", "-c", rest], check=True, cwd=root, env=os.environ | image.environment)
        elif keyword in ("FROM", "USER", "WORKDIR", "VOLUME", "EXPOSE", "ENTRYPOINT", "CMD"):
            image.metadata[keyword] = rest
        else:
            sys.exit(f"The replay does not know the instruction {keyword}.")
    return image


def copy(source: str, target: Path) -> None:
    assert f"!{source}" in (CHECKOUT / ".dockerignore").read_text().split(), f".dockerignore hides {source}"
    if (CHECKOUT / source).is_dir():
        shutil.copytree(CHECKOUT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
    else:
        target.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / source, target)


def use(image: Image, root: Path) -> None:
    user, group = map(int, image.metadata["USER"].split(":"))
    assert user != 0, "the image runs as root"
    environment = image.environment | {"HOME": "/", "TWINCRANE_API_KEYS": "replay"}
    as_user = {"user": user, "group": group, "extra_groups": [], "cwd": image.metadata["WORKDIR"], "env": environment}
    writable = subprocess.check_output(["find", root / "opt", "!", "-type", "l", "-writable"], **as_user)
    assert not writable, f"the image's user can change the install: {writable[:500]!r}"

    entrypoint, command = json.loads(image.metadata["ENTRYPOINT"]), json.loads(image.metadata["CMD"])
    traced = as_user | {"env": environment | {"NUMBA_DEBUG_CACHE": "1"}}
    trace = subprocess.check_output([*entrypoint, "compile"], text=True, **traced)
    assert "data loaded" in trace, "the kernels were not loaded from the image"
    assert "data saved" not in trace, "kernels were compiled at run time"

    prove_solves(entrypoint, **as_user)
    prove_serves([*entrypoint, *command], "replay", **as_user)
    assert list(Path(image.metadata["VOLUME"]).glob("*.db")), "the database is not on the volume"


def main() -> None:
    if os.geteuid() != 0:
        sys.exit("Run this as root: it builds as one user and runs as another.")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        root.chmod(0o755)
        use(build(root), root)
    print("The Dockerfile's steps give a read-only install that serves and solves as a non-root user.")


if __name__ == "__main__":
    main()
