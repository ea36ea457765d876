# These workflows are linted, but have not run on GitHub yet.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  source:
    name: Source build on ${{ matrix.platform }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64, runner: ubuntu-24.04, command: .ci/run }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm, command: npm test }
    runs-on: ${{ matrix.runner }}
    # The scripts take their tools and libraries from Debian.
    container: node:20-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: ${{ matrix.command }}

  packages:
    uses: ./.github/workflows/packages.yml
