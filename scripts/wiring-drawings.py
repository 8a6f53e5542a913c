"""Makes the wiring drawings in docs/pictures/ from the table that `monofb check` prints.

Usage: wiring-drawings.py MONOFB, with Pillow.
"""

import re
from pathlib import Path

from simulated import TOP, monofb, scratch

WIDTH, FIRST_ROW, PITCH = 620, 100, 40
ODD_X, EVEN_X, MODULE_X = 60, 100, 400
SUPPLY_COLOURS = {"3.3 V": "#d32f2f", "ground": "#212121"}
SIGNAL_COLOURS = ["#1565c0", "#2e7d32", "#8e24aa", "#e65100", "#00838f"]


def wires(profile: str) -> list[list[str]]:
    """For each wire: the module's pin, what it goes to, and the pin of the header."""
    config = monofb("init", "--panel", profile).decode()
    Path("lcd0.toml").write_text(config.replace('"auto"', '"pinctrl-rp1"'))

    table = monofb("check", "lcd0.toml").decode().split("\n\n")[1]
    return [re.split(r"  +", row) for row in table.splitlines()[1:]]


def place(pin: int) -> tuple[int, int]:
    return ODD_X if pin % 2 else EVEN_X, FIRST_ROW + (pin - 1) // 2 * PITCH


def text(x: int, y: int, words: object, style: str = "") -> str:
    return f'<text x="{x}" y="{y}" {style}>{words}</text>'


def wire(name: str, signal: str, pin: int, colour: str) -> str:
    """A wire from the inner column passes between two pins of the outer one."""
    x, y = place(pin)
    level = y - PITCH // 2 if pin % 2 else y

    return (
        f'<g fill="{colour}"><title>{name} to {signal}, pin {pin}</title>'
        f'<path d="M{x} {y}L{x + PITCH // 2} {level}H{MODULE_X}" fill="none" stroke="{colour}" stroke-width="3"/>'
        f'<circle cx="{x}" cy="{y}" r="13"/><circle cx="{MODULE_X}" cy="{level}" r="6"/>'
        + text(EVEN_X + 60, level - 5, f"pin {pin}: {signal}")
        + text(MODULE_X + 14, level + 5, name, 'font-weight="bold"')
        + "</g>"
    )


def drawing(profile: str, module: str) -> str:
    table = wires(profile)
    used = {int(pin) for _, _, pin in table}
    pins = range(1, (max(used) + 1) // 2 * 2 + 3)
    bottom = place(pins[-1])[1] + PITCH // 2
    top = FIRST_ROW - PITCH

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom + 40}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        text(30, 26, "The Pi's header, from above", 'font-weight="bold"'),
        text(30, 46, "↑ SD card end. The board's edge is on the right."),
        text(30, bottom + 22, "↓ on to pin 40"),
        text(MODULE_X, 26, module, 'font-weight="bold"'),
        text(MODULE_X, 46, "Go by its labels: orders differ."),
        f'<rect x="30" y="{top}" width="100" height="{bottom - top}" rx="6" fill="#dcedc8"/>',
        f'<rect x="{MODULE_X}" y="{top}" width="190" height="{bottom - top}" rx="6" fill="#e3f2fd"/>',
    ]

    for pin in pins:
        x, y = place(pin)
        parts.append(f'<circle cx="{x}" cy="{y}" r="12" fill="white" stroke="#9e9e9e"/>')

    colours = iter(SIGNAL_COLOURS)
    parts += [wire(name, signal, int(pin), SUPPLY_COLOURS.get(signal) or next(colours)) for name, signal, pin in table]

    for pin in pins:
        x, y = place(pin)
        parts.append(text(x, y + 5, pin, f'text-anchor="middle" fill="{"white" if pin in used else "#616161"}"'))

    return "\n".join([*parts, "</svg>\n"])


if __name__ == "__main__":
    with scratch():
        (TOP / "docs/pictures/wiring-oled.svg").write_text(drawing("ssd1306-128x64", "OLED on I²C"))
        (TOP / "docs/pictures/wiring-st7565.svg").write_text(drawing("erc12864", "ST7565 on SPI"))
