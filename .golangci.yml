version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - nilerr
    - unconvert
    - wastedassign
  settings:
    errcheck:
      # Messages to a terminal: there is nowhere left to report their failure.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
formatters:
  enable:
    - gofmt
    - golines
  settings:
    golines:
      max-len: 120
      reformat-tags: false
