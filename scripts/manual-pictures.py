"""Makes the PNG files in docs/pictures/, for the guide and for troubleshooting.

Usage: manual-pictures.py MONOFB, with Pillow. The faults are those that `cargo test --test modules -- pictured_faults`
has left in target/tmp/faults, so run that first.
"""

import os
import re
import subprocess
import time
from pathlib import Path

from PIL import Image
from simulated import LCD, MONOFB, OLED, TOP, enlarged, glass, monofb, panel, scratch

ZOOM = 2
SETTLING_SECONDS = 1

# A shell block, and the picture that directly follows it, if there is one.
STEP = re.compile(r"```sh\n(.*?)```\n(?:\n!\[[^\]]*\]\(pictures/([\w-]+)\.png\))?", re.DOTALL)


def save(name: str, picture: Image.Image) -> None:
    enlarged(picture, ZOOM).save(TOP / f"docs/pictures/{name}.png", optimize=True)


def follow_guide(home: Path) -> None:
    display = home / "monofb-guide/displays/lcd0"
    environment = os.environ | {"HOME": str(home), "PATH": f"{Path(MONOFB).parent}:{os.environ['PATH']}"}

    with subprocess.Popen(["bash", "-e"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as shell:
        assert shell.stdin and shell.stdout
        shell.stdin.write(b"trap 'kill $(jobs -p); wait' EXIT\n")

        for block, picture in STEP.findall((TOP / "docs/guide.md").read_text()):
            if block.startswith("# On the Pi"):
                continue

            shell.stdin.write(f"{block}echo done\n".encode())
            shell.stdin.flush()
            assert shell.stdout.readline() == b"done\n", block

            time.sleep(SETTLING_SECONDS)
            if picture:
                save(picture, glass((display / "glass.pbm").read_bytes(), OLED))
            while any(display.glob("layers/*@*s")):
                time.sleep(SETTLING_SECONDS)


def photograph(negative: str) -> Image.Image:
    """A photograph on positive glass, with this value of `glass.negative`."""
    with panel("focuslcds-g126c", f"[glass]\nnegative = {negative}\n"):
        monofb("show", str(TOP / "tests/pictures/photographs/camera.png"))
        time.sleep(SETTLING_SECONDS)
        return glass(Path("displays/lcd0/glass.pbm").read_bytes(), LCD)


if __name__ == "__main__":
    with scratch() as folder:
        follow_guide(folder)
        save("fault-positive", photograph("false"))
        save("fault-negative", photograph("true"))

    for fault in (TOP / "target/tmp/faults").iterdir():
        save(fault.stem, glass(fault.read_bytes(), OLED if "oled" in fault.stem else LCD))
