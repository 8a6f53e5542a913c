"""Makes docs/specimens.png from what `monofb text` shows on a simulated display.

Usage: specimens.py MONOFB, with Pillow.
"""

import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageOps

SHEET = Path(__file__).parent.parent / "docs/specimens.png"
GLASS = (128, 64)
MARGIN = 6
ZOOM = 2

WORDS = "Jazz 73%\n192.168.1.42\nЖизнь, ψυχή\n14:07 21.5°C\nÄrger, café\nquick brown fox\nNews & Weather"
SMALL = [(size, f"{size}: {WORDS}") for size in range(8, 17)]
LARGE = [(18, "18: News\nЖизнь\nψυχή, café"), (27, "27: Jazz\n21.5°C"), (40, "14:07")]
COLUMNS = 4


def screen(monofb: str, font: str, size: int, words: str) -> Image.Image:
    text = [monofb, "text", "--font", font, "--size", str(size), words]
    subprocess.run(text, check=True, stderr=subprocess.DEVNULL)

    snapshot = subprocess.check_output([monofb, "snapshot", "-"])
    dots = Image.open(io.BytesIO(snapshot)).convert("L")
    return ImageOps.colorize(dots, black="#c8f0ff", white="black")


def sheet(screens: list[Image.Image]) -> Image.Image:
    width, height = (side + MARGIN for side in GLASS)
    size = (COLUMNS * width + MARGIN, len(screens) // COLUMNS * height + MARGIN)
    picture = Image.new("RGB", size, "#404040")

    for index, one in enumerate(screens):
        row, column = divmod(index, COLUMNS)
        picture.paste(one, (MARGIN + column * width, MARGIN + row * height))
    return picture.resize((ZOOM * size[0], ZOOM * size[1]), Image.Resampling.NEAREST).quantize(3)


def main(monofb: str, folder: Path) -> None:
    os.environ["MONOFB_ROOT"] = str(folder / "root")
    config = folder / "lcd0.toml"
    config.write_bytes(subprocess.check_output([monofb, "init", "--panel", "ssd1306-128x64"]))

    with subprocess.Popen([monofb, "run", config, "--simulate"]) as daemon:
        try:
            while daemon.poll() is None and not (folder / "root/lcd0/glass.pbm").exists():
                time.sleep(0.05)

            screens = [screen(monofb, font, *sample) for font in ("sans", "bold") for sample in SMALL + LARGE]
            sheet(screens).save(SHEET, optimize=True)
        finally:
            daemon.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
