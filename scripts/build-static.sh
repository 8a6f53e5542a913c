#!/bin/bash
# build-static.sh TRIPLE...: builds target/TRIPLE/release/monofb for each of Rust's musl targets that is named.
#
# Zig is the linker, and brings musl for every processor. It is installed under target/ from PyPI.
# Rust's standard library comes from rustup. Where rustup cannot supply it on a Debian 12 PC, Debian's compiler builds it
# from source. CROSS_RUSTC names such a compiler, if scripts/rig/build-cross.sh has fetched one already.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p "${CARGO_TARGET_DIR:-target}"
tools=$(realpath "${CARGO_TARGET_DIR:-target}")/static-tools

# Later versions of Zig replace parts of musl, such as its allocator, with code of their own.
python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check ziglang==0.15.2 cargo-zigbuild==0.24.1
export PATH=$tools/bin:$PATH

options=(--release --locked)
for triple in "$@"; do options+=(--target "$triple"); done

build_std_with() {
    export RUSTC=$1 RUSTC_BOOTSTRAP=1
    options+=('-Zbuild-std=std,panic_abort')
    shift

    # rustc insists on finding start-up files here, although Zig links its own.
    for triple in "$@"; do
        folder=$("$RUSTC" --print sysroot)/lib/rustlib/$triple/lib/self-contained
        mkdir -p "$folder"
        touch "$folder"/{crt1,rcrt1,crti,crtn,crtbegin,crtbeginS,crtend,crtendS}.o
    done
}

if [ -n "${CROSS_RUSTC:-}" ]; then
    build_std_with "$CROSS_RUSTC" "$@"
elif ! rustup target add "$@"; then
    if ! grep -qs '^12\.' /etc/debian_version || [ "$(uname -m)" != x86_64 ]; then
        echo "rustup could not add the targets $*. Install Rust with rustup, or check the network." >&2
        exit 1
    fi
    echo "rustup cannot supply the targets, so Debian's compiler is used." >&2
    [ -x "$tools/cross/rustc" ] || scripts/rig/build-cross.sh "$tools"
    build_std_with "$tools/cross/rustc" "$@"
fi

# Linking takes one core for minutes, so one call builds all of the targets side by side.
cargo-zigbuild zigbuild "${options[@]}"
