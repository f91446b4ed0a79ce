// Command kernelgen writes the amd64 assembly under sim. It is a module of its
// own, so that avo is no dependency of spikephase. Run it with
//
//	go generate ./sim/...
//
// docs/kernels.md explains the kernels.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	kernel := flag.String("kernel", "", "izhikevich, lif, rows or lanes")
	flag.Parse()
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
