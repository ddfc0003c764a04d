"""Replays the Dockerfile's own steps without Docker, through to a fused picture in Chromium.

    sudo .venv/bin/python -m deploy.replay_dockerfile

The image's folders go under a temporary root, and this machine's Python stands in for the base
image. As in the compose file, the app runs as the Dockerfile's user and can write only to /tmp.
"""

import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.server import chromium, free_port, serving, upload, visit
from fusion_core.runtime.compiling import NOTICE

_PROJECT = Path(__file__).parents[1]


class Image:
    """The state that a Dockerfile builds up."""

    def __init__(self, root: Path, python: Path) -> None:
        self.root, self.folder = root, root
        (root / "base").mkdir()
        (root / "base" / "python").symlink_to(python)
        (root / "tmp").mkdir()
        (root / "tmp").chmod(0o1777)
        self.environment = {"PATH": f"{root}/base:/usr/bin:/bin", "LANG": "C.UTF-8"}
        self.user: dict[str, Any] = {}
        self.command: list[str] = []
        self.health_check = ""

    def apply(self, instruction: str, text: str) -> None:
        """Carry out one instruction."""
        text = re.sub(r"(?<![\w/])/(opt|tmp)\b", rf"{self.root}/\1", text)
        if instruction == "ENV":
            pairs = shlex.split(text.replace("$PATH", self.environment["PATH"]))
            self.environment |= dict(pair.split("=", 1) for pair in pairs)
        elif instruction == "WORKDIR":
            self.folder = Path(text)
            self.folder.mkdir(parents=True, exist_ok=True)
        elif instruction == "COPY":
            self._copy(*text.split())
        elif instruction == "RUN":
            # How pip reaches its index is this machine's business, as it is the Docker daemon's.
            network = {k: v for k, v in os.environ.items() if re.match("(?i)PIP_|SSL_|.*_PROXY", k)}
            subprocess.run(text, shell=True, check=True, **self.options(network))
        elif instruction == "USER":
            user, group = map(int, text.split(":"))
            self.user = {"user": user, "group": group, "extra_groups": []}
        elif instruction == "HEALTHCHECK":
            self.health_check = text.partition("CMD")[2]
        elif instruction == "CMD":
            # A container has a network of its own. Here, stay on loopback.
            self.command = json.loads(text.replace("0.0.0.0", "127.0.0.1"))
        elif instruction not in ("FROM", "EXPOSE"):
            raise SystemExit(f"This script cannot replay {instruction}.")

    def options(self, variables: dict[str, str]) -> dict[str, Any]:
        """`subprocess` options for a process inside the image."""
        return {"cwd": self.folder, "env": variables | self.environment, **self.user}

    def _copy(self, source: str, destination: str) -> None:
        rules = (_PROJECT / ".dockerignore").read_text().split()
        for name in [rule[1:] for rule in rules if rule[0] == "!"] if source == "." else [source]:
            place = self.folder / destination / name
            if (_PROJECT / name).is_dir():
                shutil.copytree(
                    _PROJECT / name, place, ignore=shutil.ignore_patterns("__pycache__")
                )
            else:
                shutil.copy(_PROJECT / name, place)


def check(image: Image) -> None:
    """Start the image's command, and use the app."""
    port, log = free_port(), image.root / "log"
    image.environment["PORT"] = str(port)
    options = image.options({})
    writable = subprocess.check_output(
        ["find", image.root / "opt", "-writable", "-print"], **options
    )
    if writable or not image.user.get("user"):
        raise SystemExit(f"The app would run as root, or could write to {writable[:200]!r}.")
    with log.open("w") as output, serving(image.command, port, stderr=output, **options) as server:
        subprocess.run(image.health_check, shell=True, check=True, **options)
        with chromium() as browser:
            page = browser.new_page()
            visit(page, server.url + "?method=sharp")
            upload(page, _PROJECT / "sample_audio" / "speech.flac")
            titles = page.locator(".sf-title b").all_inner_texts()
    if "Fused" not in titles or NOTICE in log.read_text() or "Traceback" in log.read_text():
        raise SystemExit(f"The app showed {titles} and logged:\n{log.read_text()}")
    print(f"As user {image.user['user']}, read-only: healthy, nothing compiled, panels {titles}.")


def main() -> None:
    """Build under a temporary root, and check the result."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "--python", type=Path, default="/usr/bin/python3", help="one that any user can run"
    )
    arguments = parser.parse_args()
    if os.geteuid() != 0:
        sys.exit("Run this as root: like Docker, it builds as root and then changes user.")
    os.umask(0o022)
    lines = (_PROJECT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    with tempfile.TemporaryDirectory() as root:
        Path(root).chmod(0o755)
        image = Image(Path(root), arguments.python)
        for line in lines:
            if line and not line.startswith("#"):
                print(line, flush=True)
                image.apply(*line.split(maxsplit=1))
        check(image)


if __name__ == "__main__":
    main()
