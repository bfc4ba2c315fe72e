# Every check is in .ci/run, which installs what it needs. This runner has no nvcc, so the CUDA
# device is not compiled here.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: buildpack-deps:bookworm-scm # Debian 12 with git, so that the checkout is a repository.
      options: --init
    env:
      # The checkout belongs to the runner's user, and the container runs as root.
      GIT_CONFIG_COUNT: 1
      GIT_CONFIG_KEY_0: safe.directory
      GIT_CONFIG_VALUE_0: "*"
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
