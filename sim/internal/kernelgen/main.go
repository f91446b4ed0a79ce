// Command kernelgen writes the assembly under sim, for amd64 and arm64. It is a
// module of its own, so that avo is no dependency of spikephase. Run it with
//
//	go generate ./sim/...
//
// docs/kernels.md explains the kernels.
package main

import (
	"flag"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/mmcloughlin/avo/build"

	"github.com/spikephase/spikephase/sim/internal/kernelgen/simd"
)

func main() {
	kernel := flag.String("kernel", "", "izhikevich, lif, rows or lanes")
	folder := flag.String("folder", "", "where to write what package simd generates; -out takes what avo does")
	flag.Parse()
	switch *kernel {
	case "izhikevich":
		write(*folder, "arm64", simd.NEON(), izhikevichNEON)
		izhikevich(avx2)
		izhikevich(avx512)
	case "lif":
		write(*folder, "arm64", simd.NEON(), lif)
		write(*folder, "amd64", simd.AVX2(), lif)
		write(*folder, "amd64", simd.AVX512(), lif)
		return
	case "rows":
		rows(avx2)
		rows(avx512)
		members()
	case "lanes":
		advance(avx2)
		advance(avx512)
		addSet(avx2)
		addSet(avx512)
	default:
		log.Fatalf("no kernel is named %q", *kernel)
	}
	build.Generate()
}

// write saves a kernel for one instruction set, in a file such as step_neon_arm64.s.
func write(folder, architecture string, file *simd.File, kernel func(*simd.File)) {
	kernel(file)
	assembly, err := file.Assembly("sim/internal/kernelgen")
	if err != nil {
		log.Fatal(err)
	}
	name := "step_" + strings.ToLower(file.Name) + "_" + architecture + ".s"
	if err := os.WriteFile(filepath.Join(folder, name), assembly, 0o644); err != nil {
		log.Fatal(err)
	}
}
