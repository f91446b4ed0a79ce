//go:build !amd64

package impulse

const haveAssembly = false

// Never called, since only the amd64 kernels build a bit matrix.
var addRowsAVX2, addRowsAVX512 func([]int32, []byte, int, []int32, []int32, bool)
