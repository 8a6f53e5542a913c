"""Makes fonts/icons.ttf, the built-in symbols for large text, from Google's Material Icons.

Usage: make-icons.py MaterialIcons-Regular.ttf, with fonttools. That font is in Debian's package
fonts-material-design-icons-iconfont. All measures here are in Material's grid, which is 24 units to the em. The origin
is an icon's middle, and y goes up.
"""

# mypy: disable-error-code="import-not-found, import-untyped"

import math
import re
import sys
from pathlib import Path
from typing import NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.misc.transform import Transform
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

GRID = 24
UNITS_PER_EM = 1536
NOTICE = "Derived from Material Icons, copyright 2014-2020 Material Design Authors, under the Apache License 2.0"

# The corners, clockwise. A hole goes the other way.
Polygon = list[tuple[float, float]]


class Icon(NamedTuple):
    """One of Material's icons: scaled, turned anticlockwise by some degrees, and then moved."""

    name: str
    scale: float = 1
    turn: float = 0
    x: float = 0
    y: float = 0


def box(left: float, bottom: float, right: float, top: float) -> Polygon:
    return [(left, bottom), (left, top), (right, top), (right, bottom)]


def arc(x: float, y: float, radius: float, reach: float = 180) -> Polygon:
    """Points around a centre, up to `reach` degrees to each side of straight up."""
    angles = (math.radians(reach * step / 16) for step in range(-16, 17))
    return [(x + radius * math.sin(angle), y + radius * math.cos(angle)) for angle in angles]


def wifi(strength: int) -> list[Icon | Polygon]:
    """A fan that is filled from its tip, by 0 to 3 of 4 steps."""
    radius = 4 + 3 * strength
    floor = arc(0, -9, radius, 41 - math.degrees(2 / radius))[::-1] if strength else [(0, -6)]
    hollow = [*arc(0, -9, 16, 33), *floor]
    return [FAN, hollow[::-1]]


def raindrop(x: float) -> Polygon:
    return [(x - 2, -10), (x, -5), (x + 2.2, -5), (x + 0.2, -10)]


# Its corners are cut upright, so that hinting gives every strength the same width.
FAN: Polygon = [(0, -9), (-10.58, 3), *arc(0, -9, 18, 36), (10.58, 3)]

# The signs that are one of Material's icons as it is.
PLAIN = """
    ← arrow_back  → arrow_forward  ↑ arrow_upward  ↓ arrow_downward  ↖ north_west  ↗ north_east  ↘ south_east
    ↙ south_west  ↵ keyboard_return  ♥ favorite  ☺ mood  🔀 shuffle  🔁 repeat  🔊 volume_up  🔇 volume_off
    ♪ music_note  🎧 headphones  🎤 mic  💿 album  ☀ wb_sunny  ☁ cloud  ❄ ac_unit  🌫 foggy  💨 air  💧 water_drop
    🌡 thermostat  🌙 bedtime  🔥 local_fire_department  ☑ check_box  ⚠ warning  🚫 block  🔔 notifications
    🕒 schedule  ⏳ hourglass_bottom  📅 event  🔒 lock  🔓 lock_open  🔑 vpn_key  🔋 battery_full  🪫 battery_1_bar
    🔌 power  🖥 desktop_windows  💾 save  📁 folder  ⚙ settings  📥 download  📤 upload  🌐 language  🖧 lan
    \U000f00af bluetooth  📶 signal_cellular_alt  🛜 wifi  \U000f092d wifi_off  🚪 sensor_door
    💡 lightbulb  📷 photo_camera  ✉ mail  📍 place
"""

SIGNS: dict[str, list[Icon | Polygon]] = {
    **{sign: [Icon(name)] for sign, name in re.findall(r"(\S) (\w+)", PLAIN)},
    "↔": [Icon("height", 1.15, turn=90)],
    "↕": [Icon("height", 1.1)],
    "↻": [Icon("refresh", 1.1)],
    "▲": [[(-8.5, -8), (0, 8.5), (8.5, -8)]],
    "▼": [[(8.5, 8), (0, -8.5), (-8.5, 8)]],
    "▶": [[(-7, -9), (-7, 9), (8, 0)]],
    "◀": [[(7, 9), (7, -9), (-8, 0)]],
    "●": [Icon("circle", 0.86)],
    "○": [Icon("radio_button_unchecked", 0.86)],
    "■": [box(-8, -8, 8, 8)],
    "□": [box(-8, -8, 8, 8), box(-6, -6, 6, 6)[::-1]],
    "◆": [[(-9, 0), (0, 9), (9, 0), (0, -9)]],
    "★": [Icon("star", 1.05)],
    "⏸": [box(-7, -8, -2, 8), box(2, -8, 7, 8)],
    "⏯": [[(-11, -8), (-11, 8), (0, 0)], box(1.5, -8, 4.5, 8), box(7.5, -8, 10.5, 8)],
    "⏭": [Icon("skip_next", 1.35)],
    "⏮": [Icon("skip_previous", 1.35)],
    "⏩": [Icon("fast_forward", 1.3)],
    "⏪": [Icon("fast_rewind", 1.3)],
    "⏫": [Icon("fast_forward", 1.1, turn=90)],
    "⏬": [Icon("fast_forward", 1.1, turn=-90)],
    "⏏": [Icon("eject", 1.2)],
    "🔉": [Icon("volume_down", x=-2)],
    "🔈": [Icon("volume_mute", x=-4)],
    "♫": [
        arc(-5.5, -5.5, 3.5),
        arc(5.5, -5.5, 3.5),
        box(-4, -5.5, -2, 9),
        box(7, -5.5, 9, 9),
        box(-3, 5, 8, 9),
    ],
    "⛅": [Icon("wb_sunny", 0.72, x=4.5, y=3), Icon("cloud", 0.8, x=-2.5, y=-3.5)],
    "🌧": [Icon("cloud", 0.82, y=3.5), raindrop(-5), raindrop(0), raindrop(5)],
    "☂": [Icon("beach_access", turn=-45)],
    "⚡": [Icon("flash_on")],
    "✓": [Icon("check", 1.2)],
    "✗": [Icon("close", 1.2)],
    "⏻": [Icon("power_settings_new", 1.1)],
    "\uf2db": [Icon("memory", 1.15)],
    "\uefc5": [
        box(-11, -4, 11, 7),
        *(box(x - 2, -1, x + 2, 4)[::-1] for x in (-6.5, 0, 6.5)),
        *(box(x - 1.4, -7, x + 1.4, -4) for x in (-8.4, -2.8, 2.8, 8.4)),
    ],
    "\U000f092f": wifi(0),
    "\U000f091f": wifi(1),
    "\U000f0922": wifi(2),
    "\U000f0925": wifi(3),
    "\U000f0928": [FAN],
    "🏠": [Icon("home", 1.1)],
    "👤": [Icon("person", 1.1)],
}


def glyph_names(font: TTFont) -> dict[str, str]:
    """The glyph of each icon. Material spells an icon's name as a ligature."""
    letters = {glyph: chr(code).lower() for code, glyph in font.getBestCmap().items()}
    return {
        "".join(letters[glyph] for glyph in [first, *ligature.Component]): ligature.LigGlyph
        for lookup in font["GSUB"].table.LookupList.Lookup
        for table in lookup.SubTable
        for first, ligatures in table.ligatures.items()
        for ligature in ligatures
    }


def main(source: str) -> None:
    material = TTFont(source)
    outlines, names = material.getGlyphSet(), glyph_names(material)
    from_grid = Transform().scale(UNITS_PER_EM / GRID)
    to_grid = Transform().translate(-GRID / 2, -GRID / 2).scale(GRID / material["head"].unitsPerEm)

    glyphs = {".notdef": TTGlyphPen(None).glyph()}
    for sign, parts in SIGNS.items():
        pen = TTGlyphPen(None)
        for part in parts:
            if isinstance(part, Icon):
                placed = from_grid.translate(part.x, part.y).rotate(math.radians(part.turn)).scale(part.scale)
                outlines[names[part.name]].draw(TransformPen(pen, placed.transform(to_grid)))
            else:
                first, *others = from_grid.transformPoints(part)
                pen.moveTo(first)
                for corner in others:
                    pen.lineTo(corner)
                pen.closePath()
        glyphs[f"u{ord(sign):X}"] = pen.glyph()

    font = FontBuilder(UNITS_PER_EM)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(sign): f"u{ord(sign):X}" for sign in SIGNS})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics({name: (UNITS_PER_EM, glyph.xMin) for name, glyph in glyphs.items()})
    font.setupHorizontalHeader(ascent=UNITS_PER_EM // 2, descent=-UNITS_PER_EM // 2)
    font.setupNameTable({"familyName": "monofb icons", "styleName": "Regular", "copyright": NOTICE})
    font.setupPost(keepGlyphNames=False)

    # The source's dates make every run give the same bytes.
    font.updateHead(created=material["head"].created, modified=material["head"].modified)
    font.save(Path(__file__).parent.parent / "fonts/icons.ttf")


if __name__ == "__main__":
    main(sys.argv[1])
