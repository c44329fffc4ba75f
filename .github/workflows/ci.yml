name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/cache@v4
        with:
          path: ~/.cache/keta
          key: keta-${{ hashFiles('tests/support/images.py', 'tests/support/ulab.py', 'host_tools/keta_host/emulator/node.py') }}
      - run: sudo apt-get update && sudo apt-get install -y espeak-ng ffmpeg flite graphviz libportaudio2 qemu-user sox
      - run: make images
      - run: .ci/run
