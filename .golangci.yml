version: "2"
run:
  tests: true
  build-tags: [study]
linters:
  default: standard
  enable: [copyloopvar, errorlint, intrange, nilerr, nolintlint, unconvert, unparam, wastedassign]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
