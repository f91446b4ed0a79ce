package impulse

//go:generate go run -C ../kernelgen . -kernel rows -out ../impulse/rows_amd64.s

const haveAssembly = true

//go:noescape
func addRowsAVX2(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)

//go:noescape
func addRowsAVX512(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)
