name: Windows

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    name: Tests, installed from the gathered wheels
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python packaging/start.py wheels
      - run: Remove-Item -Recurse -Force .venv
      - run: python packaging/start.py test

  bundle:
    name: Bundle and self-test
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: choco install nsis --yes --no-progress
      - run: Add-Content $env:GITHUB_PATH "${env:ProgramFiles(x86)}\NSIS"
      - run: python packaging/start.py bundle
      - name: Unpack it elsewhere, and test both programs with no Python on the path
        run: |
          $office = Join-Path $env:RUNNER_TEMP "Oficina de Peñón"
          Expand-Archive (Get-Item dist/recorrido-*.zip) $office
          $env:PATH = "$env:SystemRoot\System32"
          Set-Location $office
          & ./recorrido/recorrido-cli.exe selftest
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          exit (Start-Process ./recorrido/Recorrido.exe selftest -Wait -PassThru).ExitCode
      - uses: actions/upload-artifact@v4
        with:
          name: recorrido-windows
          path: dist/recorrido-*
          compression-level: 0
