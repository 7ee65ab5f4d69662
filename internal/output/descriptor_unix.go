//go:build unix

package output

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// duplicate returns a file of its own that writes where a descriptor does.
func duplicate(descriptor int) (*os.File, error) {
	var stat unix.Stat_t
	flags, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFL, 0)
	// The descriptors by which Go waits for events are files of no type.
	if err != nil || flags&unix.O_ACCMODE == unix.O_RDONLY ||
		unix.Fstat(descriptor, &stat) != nil || stat.Mode&unix.S_IFMT == 0 {
		return nil, fmt.Errorf("descriptor %d is not open for writing", descriptor)
	}
	own, err := unix.FcntlInt(uintptr(descriptor), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(own), ""), nil
}
