// Package version names this build. The name is written beside results, and
// never decides whether they are reused.
package version

// Number is the program's version.
const Number = "0.1.0"
