//go:build !amd64

package lanes

func fastest() Version { return Plain }

// Never called, since Use is Plain.
var (
	advanceAVX2, advanceAVX512 func([]Block, *Dynamics, *uint16, int, int32, int32, *Flags) (int, float32)
	addSetAVX2, addSetAVX512   func(*uint16, *uint64, int, int16)
)
