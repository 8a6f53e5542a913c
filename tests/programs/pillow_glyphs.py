"""Draws the printable ASCII characters as Pillow does in mode "1", for comparison with ours.

Usage: pillow_glyphs.py FONT SIZE...
Prints a JSON list with an entry for each: its size, the character, its advance and its dots.
"""

import json
import sys

from PIL import Image, ImageDraw, ImageFont

Entry = tuple[int, str, int, list[tuple[int, int]]]


def draw(path: str, size: int) -> list[Entry]:
    font = ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)
    side = 3 * size
    entries = []

    for character in map(chr, range(0x21, 0x7F)):
        picture = Image.new("1", (side, side))
        ImageDraw.Draw(picture).text((size, 2 * size), character, fill=1, font=font, anchor="ls")

        # The dots are counted from the pen.
        values = enumerate(picture.convert("L").tobytes())
        dots = [(index % side - size, index // side - 2 * size) for index, value in values if value]
        entries.append((size, character, round(font.getlength(character, "1")), dots))
    return entries


if __name__ == "__main__":
    print(json.dumps([entry for size in sys.argv[2:] for entry in draw(sys.argv[1], int(size))]))
