"""Makes docs/symbols.png from snapshots of a simulated panel.

Usage: symbol-sheet.py MONOFB, with Pillow.
"""

from PIL import Image
from simulated import TOP, dots, enlarged, monofb, panel, scratch

WIDTH, HEIGHT, MARGIN, ZOOM = 128, 64, 4, 2
SCREENS_A_ROW = 4

# The options of `monofb text`, and how many signs and lines fill a screen.
STYLES = [(["--size", "11"], 7, 4), (["--size", "20"], 5, 2), (["--font", "6x10"], 7, 5)]
EXAMPLES = {
    "🏠 pantry \U000f0925\n🌐 192.168.1.42\n🌡 48°  💾 41%": "12",
    "♫ So What\n⏮ ⏸ ⏭  🔊 7\n█████▌░░░░": "14",
    "🌡21°": "fit",
}
# In proportional text these come from the font.
PUNCTUATION = "•…≤≥∞√"


def screen(options: list[str], words: str) -> Image.Image:
    monofb("text", "--align", "center", "--valign", "middle", *options, words)
    return dots(monofb("snapshot", "-")).point(lambda dot: 0 if dot else 255)


def screens() -> list[Image.Image]:
    signs = [row[0] for row in monofb("symbols").decode().splitlines() if "  U+" in row and row[0] not in PUNCTUATION]
    pictures = [screen(["--size", size], words) for words, size in EXAMPLES.items()]

    for options, columns, rows in STYLES:
        gap = "" if columns < 7 else " "
        lines = [gap.join(signs[at : at + columns]) for at in range(0, len(signs), columns)]
        pictures += [screen(options, "\n".join(lines[at : at + rows])) for at in range(0, len(lines), rows)]

    return pictures


def main() -> None:
    with scratch(), panel("ssd1306-128x64"):
        pictures = screens()

    across, down = WIDTH + MARGIN, HEIGHT + MARGIN
    rows = -(-len(pictures) // SCREENS_A_ROW)
    sheet = Image.new("L", (SCREENS_A_ROW * across + MARGIN, rows * down + MARGIN), "dimgray")
    for index, picture in enumerate(pictures):
        row, column = divmod(index, SCREENS_A_ROW)
        sheet.paste(picture, (MARGIN + column * across, MARGIN + row * down))

    enlarged(sheet, ZOOM).save(TOP / "docs/symbols.png", optimize=True)


if __name__ == "__main__":
    main()
