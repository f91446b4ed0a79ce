//go:build !linux

package engine

func makeLarge[T uint8 | int32](length int) []T { return make([]T, length) }
