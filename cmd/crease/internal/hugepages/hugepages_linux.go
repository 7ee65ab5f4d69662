package hugepages

import (
	"runtime"
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	// advised is the size of that start. Only what is used takes memory.
	advised = 128 << 20
	// probe is large enough to be allocated at the end of the heap.
	probe = 128 << 10
)

// padding is never touched. It fills the heap up to the first page that can still become a huge one.
var padding [2][]byte

// Go has no setting for huge pages, so a block is allocated, advised and freed for the heap to reuse.
func init() {
	padding[0] = make([]byte, probe)
	end := uintptr(unsafe.Pointer(&padding[0][0])) + probe
	padding[1] = make([]byte, -end%hugePage)
	_ = syscall.Madvise(make([]byte, advised), syscall.MADV_HUGEPAGE) // all works without it
	runtime.GC()
}
