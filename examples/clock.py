#!/usr/bin/env python3
"""A clock with Pillow, on a display of format "mono": clock.py [FOLDER]"""

import fcntl
import json
import os
import sys
import time
from pathlib import Path

from PIL import Image, ImageDraw


def present(folder: Path, image: Image.Image) -> None:
    """A 1-bit image's bytes are a frame. Under the lock, half of it is never shown."""
    with open(folder / "fb", "r+b") as fb:
        fcntl.flock(fb, fcntl.LOCK_EX)
        fb.write(image.tobytes())


def main() -> None:
    root = Path(os.environ.get("MONOFB_ROOT") or "/dev/shm/monofb")
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else root / (os.environ.get("MONOFB_DISPLAY") or "lcd0")
    status = json.loads((folder / "status").read_text(encoding="utf-8"))
    if status.get("format") != "mono":
        sys.exit('This example needs a graphic panel with format = "mono".')
    width, height = status["width"], status["height"]
    while True:
        image = Image.new("1", (width, height))
        draw = ImageDraw.Draw(image)
        draw.rectangle((0, 0, width - 1, height - 1), outline=1)
        draw.text((6, 4), time.strftime("%H:%M:%S"), fill=1)
        draw.rectangle((3, height - 8, 3 + (width - 7) * time.localtime().tm_sec // 60, height - 4), fill=1)
        present(folder, image)
        time.sleep(1 - time.time() % 1)


if __name__ == "__main__":
    main()
