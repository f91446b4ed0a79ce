// Package version names this build. The name is written beside results, and
// never decides whether they are reused.
package version

// Number is the program's version. `make dist` sets it from git.
var Number = "0.1.0"
