//go:build !unix

package output

import (
	"errors"
	"os"
)

// duplicate is never reached, since no path names a descriptor here.
func duplicate(int) (*os.File, error) { return nil, errors.ErrUnsupported }
