package lanes

import "golang.org/x/sys/cpu"

//go:generate go run -C ../kernelgen . -kernel lanes -out ../lanes/lanes_amd64.s

// Vector says whether the assembly is used. Only a test may change it.
var Vector = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func advanceAVX2(blocks *Block, count uint, d *Dynamics, arriving *uint16, step int32, flags *Flags) int

//go:noescape
func addSetAVX2(row *uint16, set *uint64, words int, change int16)
