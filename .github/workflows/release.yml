# When a version tag is pushed, this runs the tests, builds the program for each system, and drafts a release.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  build:
    needs: test
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, target: x86_64-pc-windows-msvc, ending: .exe }
          - { os: macos-latest, target: aarch64-apple-darwin, ending: "" }
          - { os: macos-latest, target: x86_64-apple-darwin, ending: "" }
          - { os: ubuntu-latest, target: x86_64-unknown-linux-musl, ending: "" }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      # So that the lab's PC needs no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
      PROGRAM: target/${{ matrix.target }}/release/poolwise${{ matrix.ending }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update && rustup default stable && rustup target add ${{ matrix.target }}
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y musl-tools
      - run: cargo build --locked --release --target ${{ matrix.target }}
      - name: Check that the tag is the program's version
        if: runner.os == 'Linux'
        run: '"$PROGRAM" --version | grep -F "poolwise ${GITHUB_REF_NAME#v} "'
      - name: Try it
        if: matrix.target != 'x86_64-apple-darwin'
        run: |
          "$PROGRAM" start campaigns/first-try.toml --db try.db
          "$PROGRAM" next try.db
          "$PROGRAM" verify try.db
      - run: mkdir dist && cp "$PROGRAM" dist/poolwise-${{ matrix.target }}${{ matrix.ending }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/*

  draft:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: zip -r dist/poolwise-manual.zip README.md docs campaigns
      - run: cd dist && sha256sum poolwise-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes dist/* LICENSE-MIT LICENSE-APACHE
        env:
          GH_TOKEN: ${{ github.token }}
