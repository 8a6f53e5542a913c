# Builds the packages for a tag such as v0.3.0, and attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  packages:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4

      - name: Build the packages
        run: scripts/build-deb.sh amd64 arm64 armhf

      - name: Run each binary on a simulated panel
        run: |
          sudo apt-get update
          sudo apt-get install -y qemu-user
          target/x86_64-unknown-linux-musl/release/monofb demo
          qemu-aarch64 target/aarch64-unknown-linux-musl/release/monofb demo
          qemu-arm -cpu arm1176 target/arm-unknown-linux-musleabihf/release/monofb demo

      - name: Check that the tag names this version
        run: test -f "target/debian/monofb_${GITHUB_REF_NAME#v}_armhf.deb"

      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes target/debian/*
