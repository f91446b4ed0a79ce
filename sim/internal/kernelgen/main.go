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

	"github.com/mmcloughlin/avo/build"

	"github.com/spikephase/spikephase/sim/internal/kernelgen/neon"
)

func main() {
	kernel := flag.String("kernel", "", "izhikevich, lif, rows or lanes")
	neonOut := flag.String("neon", "", "the file to write for arm64, in place of -out for amd64")
	flag.Parse()
	if *neonOut != "" {
		writeNEON(*kernel, *neonOut)
		return
	}
	switch *kernel {
	case "izhikevich":
		izhikevich(avx2)
		izhikevich(avx512)
	case "lif":
		lif(avx2)
		lif(avx512)
	case "rows":
		rows(avx2)
		rows(avx512)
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

var neonKernels = map[string]func(*neon.File){
	"izhikevich": izhikevichNEON,
	"lif":        lifNEON,
	"rows":       rowsNEON,
}

func writeNEON(kernel, path string) {
	write := neonKernels[kernel]
	if write == nil {
		log.Fatalf("no NEON kernel is named %q", kernel)
	}
	var file neon.File
	write(&file)
	if err := file.Write(path); err != nil {
		log.Fatal(err)
	}
}
