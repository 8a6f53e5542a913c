"""What the scripts that draw the docs' pictures share. Each takes the binary as its first argument."""

import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from PIL import Image, ImageOps

TOP = Path(__file__).resolve().parent.parent
MONOFB = os.path.abspath(sys.argv[1])

# The colours of a dot that is on, and of one that is off.
OLED, LCD = ("#b8ecff", "#000000"), ("#1c2410", "#a8c84c")


def monofb(*arguments: str) -> bytes:
    return subprocess.check_output([MONOFB, *arguments])


@contextmanager
def scratch() -> Iterator[Path]:
    """Works in an empty folder, which also holds the displays."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["MONOFB_ROOT"] = f"{folder}/displays"
        yield Path(folder)


@contextmanager
def running(*arguments: str) -> Iterator[None]:
    with subprocess.Popen([MONOFB, *arguments]) as process:
        try:
            yield
        finally:
            process.terminate()


@contextmanager
def panel(profile: str, more_keys: str = "") -> Iterator[None]:
    Path("lcd0.toml").write_bytes(monofb("init", "--panel", profile) + more_keys.encode())
    with running("run", "--simulate", "lcd0.toml"):
        monofb("clear", "--wait")
        yield


def dots(pbm: bytes) -> Image.Image:
    """A dot that is on is black."""
    return Image.open(io.BytesIO(pbm)).convert("L")


def glass(pbm: bytes, colours: tuple[str, str]) -> Image.Image:
    """The dots in a panel's colours, in a border of two dots that are off."""
    return ImageOps.colorize(ImageOps.expand(dots(pbm), 2, "white"), *colours)


def enlarged(picture: Image.Image, zoom: int) -> Image.Image:
    return picture.resize((picture.width * zoom, picture.height * zoom), Image.Resampling.NEAREST)
