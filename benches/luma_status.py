"""The status screen of benches/dashboard.rs, as people write it with luma.oled and psutil.

It draws once a second. When it is terminated, it prints the mean bytes of an update on I²C.
"""
# mypy: disable-error-code="import-not-found, import-untyped"

import signal
import socket
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import psutil
from luma.core.render import canvas
from luma.oled.device import ssd1306
from PIL import ImageDraw, ImageFont

FONT = ImageFont.truetype(str(Path(__file__).parent.parent / "fonts/sans.ttf"), 11)

# Each message starts with the chip's address and a control byte.
HEADER_BYTES = 2


class CountingBus:
    """Stands in for luma's `i2c`, which sends each command list and each frame as one message."""

    def __init__(self) -> None:
        self.bytes = 0

    def command(self, *commands: int) -> None:
        self.data(commands)

    def data(self, data: Sequence[int]) -> None:
        self.bytes += HEADER_BYTES + len(data)

    def cleanup(self) -> None:
        pass


def address() -> str:
    for name, entries in psutil.net_if_addrs().items():
        for entry in entries:
            if name != "lo" and entry.family == socket.AF_INET:
                return str(entry.address)
    return "no network"


def draw_page(draw: ImageDraw.ImageDraw) -> None:
    draw.text((0, 0), socket.gethostname()[:8], font=FONT, fill="white")
    draw.text((127, 0), time.strftime("%H:%M:%S"), font=FONT, fill="white", anchor="ra")
    draw.text((0, 14), address(), font=FONT, fill="white")

    shares = {
        "CPU": psutil.cpu_percent(),
        "RAM": psutil.virtual_memory().percent,
        "Disk": psutil.disk_usage("/").percent,
    }
    for top, (label, percent) in zip((26, 38, 50), shares.items()):
        draw.text((0, top), label, font=FONT, fill="white")
        draw.rectangle((30, top + 3, 92, top + 10), outline="white")
        draw.rectangle((32, top + 5, 32 + round(percent * 0.58), top + 8), fill="white")
        draw.text((127, top), f"{percent:.0f}%", font=FONT, fill="white", anchor="ra")


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())

    bus = CountingBus()
    device = ssd1306(bus)
    bus.bytes = 0
    updates = 0

    try:
        while True:
            with canvas(device) as draw:
                draw_page(draw)
            updates += 1
            time.sleep(1 - time.time() % 1)
    finally:
        print(bus.bytes / updates)


if __name__ == "__main__":
    main()
