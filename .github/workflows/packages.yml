# Builds the release on Linux, and checks each package on its own platform.
name: Packages

on:
  workflow_call:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      # npm accepts provenance only for a package that names the repository that built it.
      - run: npm pkg set "repository.type=git" "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm run release
      - run: npm run stage -- win32-x64 darwin-arm64 darwin-x64
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: release

  check:
    name: ${{ matrix.platform }}
    needs: build
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64, runner: ubuntu-24.04, container: "" }
          - { platform: linux-x64-musl, runner: ubuntu-24.04, container: "node:22-alpine" }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm, container: "" }
          - { platform: win32-x64, runner: windows-2025, container: "" }
          - { platform: darwin-arm64, runner: macos-15, container: "" }
          - { platform: darwin-x64, runner: macos-15-intel, container: "" }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    timeout-minutes: 30
    defaults:
      run:
        shell: sh
    steps:
      - uses: actions/setup-node@v4
        if: matrix.container == ''
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          name: release
          path: release
      - name: Install the package, and check it
        run: |
          mkdir app && cd app && npm init --yes
          npm install ../release/corvec-*-${{ matrix.platform }}.tgz
          npx --no-install corvec check
      # On Linux, the source builds of test.yml run these.
      - name: Run the unit tests on its binary
        if: runner.os != 'Linux'
        working-directory: release/tests/${{ matrix.platform }}
        env:
          CORVEC_TEST_FILES: ${{ github.workspace }}/release/tests/accuracy
        run: |
          npm ci --ignore-scripts
          npx vitest run --project "unit*"
