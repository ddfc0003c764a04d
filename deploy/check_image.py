"""Builds the Dockerfile, starts the image on loopback, and uses the app in Chromium.

    python -m deploy.check_image [--builder buildah] [-- OPTIONS FOR THE BUILD]

It uses Docker where that is installed. buildah needs no daemon, but needs root.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from benchmarks.server import chromium, free_port, serving, upload, visit
from fusion_core.runtime.compiling import NOTICE

_PROJECT = Path(__file__).parents[1]
_NAME = "spectrogram-fusion-check"
_BUILDAH = ("buildah", "--storage-driver", "vfs")


class Container(NamedTuple):
    """A running image: its configuration, and the words that run a command inside it."""

    config: dict[str, Any]
    inside: list[str]


def _output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True).strip()


@contextmanager
def with_docker(options: list[str], port: int, log: IO[str]) -> Iterator[Container]:
    """The image, confined as in compose.yaml."""
    subprocess.run(["docker", "build", "-t", _NAME, *options, _PROJECT], check=True)
    config = json.loads(_output("docker", "image", "inspect", _NAME))[0]["Config"]
    confined = "--read-only --cap-drop ALL --security-opt no-new-privileges -v /tmp".split()
    run = ["docker", "run", "--rm", "--name", _NAME, *confined, "-p", f"127.0.0.1:{port}:8501"]
    with serving([*run, _NAME], port, stderr=log):
        yield Container(config, ["docker", "exec", _NAME])


@contextmanager
def with_buildah(options: list[str], port: int, log: IO[str]) -> Iterator[Container]:
    """The image in a chroot, which shares this machine's network."""
    build = "build --isolation chroot --format docker -t".split()  # OCI has no health check
    subprocess.run([*_BUILDAH, *build, _NAME, *options, _PROJECT], check=True)
    config = json.loads(_output(*_BUILDAH, "inspect", "--type", "image", _NAME))["Docker"]["config"]
    container = _output(*_BUILDAH, "from", "--pull-never", _NAME)
    variables = ["--env", "LISTEN_ADDRESS=127.0.0.1", "--env", f"PORT={port}"]
    inside = [*_BUILDAH, "run", "--isolation", "chroot", *variables, container, "--"]
    try:
        with serving([*inside, *config["Cmd"]], port, stderr=log):
            yield Container(config, inside)
    finally:
        _output(*_BUILDAH, "rm", container)


def check(container: Container, port: int, log: Path) -> None:
    """Exit with a reason unless the app is healthy, confined, and fuses an upload."""
    config, inside = container
    health_check = [*inside, *config["Healthcheck"]["Test"][1:]]
    deadline = time.monotonic() + 60  # Docker opens the port before the app does
    while subprocess.run(health_check).returncode:
        if time.monotonic() > deadline:
            sys.exit("The health check fails.")
        time.sleep(2)
    if writable := _output(*inside, "find", "/opt", "-writable", "-print", "-quit"):
        sys.exit(f"The app's user can write to {writable}.")
    with chromium() as browser:
        page = browser.new_page()
        visit(page, f"http://127.0.0.1:{port}/")
        upload(page, _PROJECT / "sample_audio" / "speech.flac")
        for name in ("learn", "compare"):
            visit(page, f"http://127.0.0.1:{port}/{name}")
    if NOTICE in log.read_text() or "Traceback" in log.read_text():
        sys.exit("The app compiled a kernel or raised an error, as its log above shows.")
    size = _output(*inside, "du", "-sm", "/opt/fusion").split()[0]
    print(f"Healthy as user {config['User']}. The app adds {size} MiB to the base image.")


def main() -> None:
    """Build and check. The image is kept, as spectrogram-fusion-check."""
    builders = {"docker": with_docker, "buildah": with_buildah}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--builder", choices=builders)
    parser.add_argument("options", nargs="*", help="passed on to the build")
    arguments = parser.parse_args()
    name = next(filter(shutil.which, [arguments.builder] if arguments.builder else builders), None)
    if name is None:
        sys.exit(f"Install {arguments.builder or 'Docker or buildah'}, and try again.")
    port = free_port()
    with tempfile.NamedTemporaryFile("w") as log:
        try:
            with builders[name](arguments.options, port, log) as container:
                check(container, port, Path(log.name))
        except BaseException:
            print(Path(log.name).read_text(), file=sys.stderr)
            raise


if __name__ == "__main__":
    main()
