version: "2"
run:
  build-tags: [opencv]
  allow-serial-runners: true
linters:
  default: standard
  enable: [errorlint, exhaustive, misspell, nolintlint, revive, unconvert]
  settings:
    exhaustive:
      # A default branch does not excuse a missing case, or it would hide each new shape or input.
      default-signifies-exhaustive: false
      # These are other projects' enums, of which we need only a few members.
      ignore-types: '^(reflect\.Kind|google\.golang\.org/grpc/codes\.Code)$'
    misspell:
      mode: restricted
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
