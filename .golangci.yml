version: "2"
run:
  build-tags: [long]
linters:
  default: standard
  enable: [errorlint, gocritic, lll, misspell, nolintlint, revive, unconvert, unparam]
  exclusions:
    rules:
      - {path: _test\.go, linters: [lll]} # a case in a table reads best on one line
  settings:
    lll: {line-length: 120, tab-width: 4}
    misspell:
      locale: UK
      ignore-rules: [color, center, optimize, gray, dialog, license, maximize]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
