"""Makes docs/dashboard.png and docs/dashboard-examples.png from snapshots of simulated panels.

Usage: dashboard-pictures.py MONOFB, with Pillow. The figures in the pictures are made up.
"""

import json
import math
import re
import time
from pathlib import Path

from PIL import Image
from simulated import LCD, OLED, TOP, enlarged, glass, monofb, panel, running, scratch

MARGIN, ZOOM = 4, 3

# A file's own values hide the built-in ones of the same names.
FIGURES = {
    "host": "pantry",
    "ip": "192.168.1.42",
    "temp": "48.3",
    "cpu": "23",
    "mem": "41",
    "disk": "68",
    "uptime": "3d 4h",
    "title": "So What",
    "artist": "Miles Davis",
    "percent": "37",
}


def snapshot(colours: tuple[str, str]) -> Image.Image:
    return glass(monofb("snapshot", "-"), colours)


def with_figures(file: str, colours: tuple[str, str] = OLED) -> Image.Image:
    values = "".join(f"{name}.command = 'echo {figure}'\n" for name, figure in FIGURES.items())
    pages = file[file.index("[[page]]") :]
    pages = pages.replace('disk_of("/mnt/disk1")', "68").replace('disk_of("/mnt/disk2")', "15")

    Path("a.dashboard").write_text(f"[values]\n{values}{pages}")
    monofb("dashboard", "--once", "a.dashboard")
    return snapshot(colours)


def default_page(profile: str, colours: tuple[str, str]) -> Image.Image:
    with panel(profile):
        return with_figures(monofb("dashboard", "--print").decode(), colours)


def example(name: str) -> str:
    return (TOP / "examples" / f"{name}.dashboard").read_text()


def sensor() -> Image.Image:
    """Runs the example quickly, until its graph is full."""
    file = re.sub(r"update_seconds = .*", "update_seconds = 0.05", example("sensor"))
    Path("a.dashboard").write_text(file.replace("/run/", ""))

    with running("dashboard", "a.dashboard"):
        for step in range(700):
            celsius = 22 + 4 * math.sin(step / 60) + 1.5 * math.sin(step / 23)
            Path("new").write_text(json.dumps({"temperature": celsius, "humidity": 48}))
            Path("new").rename("room.json")
            time.sleep(0.01)
        return snapshot(OLED)


def save(name: str, columns: list[list[Image.Image]]) -> None:
    width = sum(max(picture.width for picture in column) + MARGIN for column in columns)
    height = max(sum(picture.height + MARGIN for picture in column) for column in columns)
    sheet = Image.new("RGBA", (width - MARGIN, height - MARGIN))

    x = 0
    for column in columns:
        y = 0
        for picture in column:
            sheet.paste(picture, (x, y))
            y += picture.height + MARGIN
        x += max(picture.width for picture in column) + MARGIN

    enlarged(sheet, ZOOM).save(TOP / "docs" / name, optimize=True)


def main() -> None:
    small = [default_page("ssd1306-128x32", OLED), default_page("hd44780-20x4", LCD)]
    large = default_page("ssd1306-128x64", OLED)
    save("dashboard.png", [[large], small])

    with panel("ssd1306-128x64"):
        nas, playing, clock = (with_figures(example(name)) for name in ["nas", "now-playing", "clock"])
        save("dashboard-examples.png", [[nas, clock], [playing, sensor()]])


if __name__ == "__main__":
    with scratch():
        main()
