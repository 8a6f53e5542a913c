"""Makes docs/specimens.png from what `monofb text` shows on a simulated display.

Usage: specimens.py MONOFB, with Pillow.
"""

import subprocess

from PIL import Image, ImageOps
from simulated import MONOFB, TOP, dots, enlarged, monofb, panel, scratch

SHEET = TOP / "docs/specimens.png"
GLASS = (128, 64)
MARGIN = 6
ZOOM = 2

WORDS = "Jazz 73%\n192.168.1.42\nЖизнь, ψυχή\n14:07 21.5°C\nÄrger, café\nquick brown fox\nNews & Weather"
SMALL = [(size, f"{size}: {WORDS}") for size in range(8, 17)]
LARGE = [(18, "18: News\nЖизнь\nψυχή, café"), (27, "27: Jazz\n21.5°C"), (40, "14:07")]
COLUMNS = 4


def screen(font: str, size: int, words: str) -> Image.Image:
    text = [MONOFB, "text", "--font", font, "--size", str(size), words]
    subprocess.run(text, check=True, stderr=subprocess.DEVNULL)

    return ImageOps.colorize(dots(monofb("snapshot", "-")), black="#c8f0ff", white="black")


def sheet(screens: list[Image.Image]) -> Image.Image:
    width, height = (side + MARGIN for side in GLASS)
    size = (COLUMNS * width + MARGIN, len(screens) // COLUMNS * height + MARGIN)
    picture = Image.new("RGB", size, "#404040")

    for index, one in enumerate(screens):
        row, column = divmod(index, COLUMNS)
        picture.paste(one, (MARGIN + column * width, MARGIN + row * height))
    return enlarged(picture, ZOOM).quantize(3)


if __name__ == "__main__":
    with scratch(), panel("ssd1306-128x64"):
        screens = [screen(font, *sample) for font in ("sans", "bold") for sample in SMALL + LARGE]
    sheet(screens).save(SHEET, optimize=True)
