"""Prints the copyright notices and licences of all that a static monofb contains.

Usage: notices.py TRIPLE, with the Python of target/static-tools, which has Zig's copy of musl.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)

# What Zig links in, and the licence's place in its package.
FROM_ZIG = {
    "musl, the C library": "ziglang/lib/libc/musl/COPYRIGHT",
    "LLVM's libunwind": "ziglang/lib/libunwind/LICENSE.TXT",
    "Zig's compiler runtime": "ziglang/LICENSE",
}

# Code is generated from these files of a crate, and each has a notice of its own.
WAYLAND_PROTOCOLS = {
    "wayland-client": "wayland.xml",
    "wayland-protocols-wlr": "wlr-protocols/unstable/wlr-screencopy-unstable-v1.xml",
}

FONTS = "The misc-fixed fonts of X11, as embedded-graphics has them, are in the public domain."
OUTLINE_FONTS = Path(__file__).parent.parent / "fonts/LICENSE"

ICONS = (
    "Derived from Google's Material Icons, copyright 2014-2020 Material Design Authors and 2019-2022 Jossef Harush, "
    "under Apache-2.0. That licence is printed in full for monofb itself."
)

RUST = (
    "Copyright (c) The Rust Project Contributors and these crates' authors, under MIT OR Apache-2.0. "
    "Those two licences are printed in full for monofb itself."
)


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], text=True)


def crate_notices(triple: str) -> Iterator[tuple[str, str]]:
    """Yields the name and a notice of each crate that is linked into the binary."""
    tree = cargo("tree", "--target", triple, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", triple))

    for crate in metadata["packages"]:
        if crate["name"] == "monofb" or (crate["name"], "v" + crate["version"]) not in linked:
            continue

        name = f"{crate['name']} {crate['version']} ({crate['license']})"
        folder = Path(crate["manifest_path"]).parent
        files = sorted(path for path in folder.iterdir() if LICENCE_FILE.match(path.name))

        for path in files:
            yield name, path.read_text(encoding="utf-8")
        if not files:
            authors = ", ".join(crate["authors"]) or "its authors"
            yield name, f"Copyright (c) {authors}. The crate has no licence file of its own."

        if protocol := WAYLAND_PROTOCOLS.get(crate["name"]):
            notice = ElementTree.parse(folder / protocol).findall("copyright")[0]
            yield f"the protocol {Path(protocol).name}", "".join(notice.itertext()).rstrip()


def main(triple: str) -> None:
    # Many crates have the same text, which is printed once under all of their names.
    owners: defaultdict[str, list[str]] = defaultdict(list)
    owners[RUST].append("Rust's standard library, with addr2line, gimli, hashbrown and rustc-demangle")
    owners[ICONS].append("the outlines of the built-in symbols")
    owners[FONTS].append("the built-in fixed fonts")
    owners[OUTLINE_FONTS.read_text(encoding="utf-8")].append("the fonts sans and bold")

    for name, file in FROM_ZIG.items():
        path = Path(str(distribution("ziglang").locate_file(file)))
        owners[path.read_text(encoding="utf-8")].append(name)
    for name, notice in crate_notices(triple):
        owners[notice.strip("\n")].append(name)

    print("\n\nThe monofb binary is linked statically, and contains the following.")
    for notice, names in owners.items():
        print("", "=" * 79, *names, "=" * 79, "", notice, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
