name: Release

on:
  push:
    tags: ["v*"]
  # Builds everything and releases nothing.
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu on offer, since a binary needs a glibc as new as its builder's.
          - { platform: linux-x64, runner: ubuntu-22.04 }
          - { platform: linux-arm64, runner: ubuntu-22.04-arm }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64, runner: windows-2025, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    env:
      NAME: hvmls-${{ matrix.platform }}
      PLATFORM: ${{ matrix.platform }}
      PROGRAM: target/release/hvmls${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Build the server and the extension
        run: |
          mkdir dist
          npm --prefix editors/vscode run vsix -- --target "$PLATFORM" --out "../../dist/$NAME.vsix"
      - name: Try the server
        run: |
          "$PROGRAM" test examples
          "$PROGRAM" run examples/parallel_sum.hvm
      - name: Check that the tag, the server and the extension have one version
        if: github.ref_type == 'tag'
        run: |
          test "$("$PROGRAM" --version)" = "hvmls ${GITHUB_REF_NAME#v}"
          test "$(node -p 'require("./editors/vscode/package.json").version')" = "${GITHUB_REF_NAME#v}"
      - name: Make the archive
        run: |
          mkdir -p "$NAME/completions"
          cp -R "$PROGRAM" LICENSE README.md docs examples "$NAME"
          "$PROGRAM" completions bash >"$NAME/completions/hvmls.bash"
          "$PROGRAM" completions zsh >"$NAME/completions/_hvmls"
          "$PROGRAM" completions fish >"$NAME/completions/hvmls.fish"
          "$PROGRAM" completions powershell >"$NAME/completions/_hvmls.ps1"
          if [ "$RUNNER_OS" = Windows ]; then 7z a "dist/$NAME.zip" "$NAME"; else tar czf "dist/$NAME.tar.gz" "$NAME"; fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ env.NAME }}
          path: dist/*

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      - run: sha256sum hvmls-* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes --verify-tag hvmls-* SHA256SUMS
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
