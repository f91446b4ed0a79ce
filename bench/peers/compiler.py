"""The compiler flags of the Brian2 peers."""

import brian2 as b2

OWN_FLAGS = list(b2.prefs.codegen.cpp.extra_compile_args_gcc)

# Brian2's own flags, and one without which GCC gives up on vectorising a pass over many arrays.
FAST_FLAGS = [*OWN_FLAGS, "--param=vect-max-version-for-alias-checks=100"]

# Brian2's flags let the compiler reorder and fuse float operations, which changes spikes in float32.
EXACT_FLAGS = [flag for flag in FAST_FLAGS if flag != "-ffast-math"] + ["-ffp-contract=off"]
EXACT_FLAGS += ["-fno-trapping-math"]  # changes no value, and keeps the update vectorised
