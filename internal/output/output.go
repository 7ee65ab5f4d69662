// Package output writes files so that a failure leaves the old contents whole.
package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Check reports whether Write could write to path. It changes nothing, so call it before a long run.
func Check(path string) error {
	to, err := resolve(path)
	if err != nil || to.isStream() {
		return describe(path, err)
	}
	file, err := createBeside(to.path)
	if err != nil {
		return describe(path, err)
	}
	return describe(path, errors.Join(file.Close(), os.Remove(file.Name())))
}

// Write replaces the file at path with data, all at once. It follows symbolic links, also to a file that is not
// there yet, and keeps the permissions of an existing file. A stream is written to where it stands.
func Write(path string, data []byte) error {
	to, err := resolve(path)
	switch {
	case err != nil:
	case to.isStream():
		err = to.send(data)
	default:
		err = replace(to.path, to.old, data)
	}
	return describe(path, err)
}

// IsStream reports whether path stands for a device, a pipe or an open descriptor such as /dev/stderr.
func IsStream(path string) bool {
	to, err := resolve(path)
	return err == nil && to.isStream()
}

// IsStdout reports whether path is a name of standard output, such as /dev/stdout or a link to it.
func IsStdout(path string) bool {
	to, err := resolve(path)
	return err == nil && to.own && to.descriptor == 1
}

// A target is what a path stands for.
type target struct {
	path string
	old  fs.FileInfo // nil if there is no file yet

	// A descriptor may be open on a regular file, as in >>log. Whoever opened that goes on using it.
	isDescriptor bool
	own          bool // of this process
	descriptor   int
}

func (t target) isStream() bool { return t.isDescriptor || t.old != nil && !t.old.Mode().IsRegular() }

func (t target) send(data []byte) (err error) {
	var file *os.File
	if t.own {
		file, err = duplicate(t.descriptor) // opening the path would not share the descriptor's place in the file
	} else {
		file, err = os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
	}
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

func resolve(path string) (target, error) {
	if path == "" {
		return target{}, errors.New("the file name is empty")
	}
	to, err := follow(path)
	if err != nil {
		return to, err
	}
	if to.own {
		file, err := duplicate(to.descriptor)
		if err != nil {
			return to, err
		}
		return to, file.Close()
	}
	to.old, err = os.Stat(to.path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && !to.isDescriptor:
		return to, nil
	case err != nil:
		return to, err
	case to.old.IsDir():
		return to, errors.New("it is a folder")
	case to.isStream():
		return to, nil
	}
	// A rename would replace a read-only file too, so ask whether it may be written.
	file, err := os.OpenFile(to.path, os.O_WRONLY, 0)
	if err != nil {
		return to, err
	}
	return to, file.Close()
}

// descriptorPath matches the name of a descriptor in a folder with no links, and gives its process and its number.
var descriptorPath = spelling.Lazily(`^(?:/dev|(/proc/\d+)(?:/task/\d+)?)/fd/(\d{1,9})$`)

// follow goes along symbolic links one by one, since the last may dangle, and that of a descriptor is not to be taken.
func follow(path string) (target, error) {
	const mostLinks = 40 // as in Linux
	for range mostLinks + 1 {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return target{path: path}, nil //nolint:nilerr // whatever uses the path says what is wrong with it
		}
		if name != "" {
			path = filepath.Join(folder, name)
		}
		if parts := descriptorPath().FindStringSubmatch(path); parts != nil {
			self, _ := filepath.EvalSymlinks("/proc/self") // "" where there is none
			number, err := strconv.Atoi(parts[2])
			return target{path: path, isDescriptor: true, own: parts[1] == self, descriptor: number}, err
		}
		next, err := os.Readlink(path)
		if err != nil {
			return target{path: path}, nil //nolint:nilerr // it is no link
		}
		if path = next; !filepath.IsAbs(next) {
			path = folder + string(filepath.Separator) + next // Join would cancel a link against a ".." after it
		}
	}
	return target{}, errors.New("too many levels of symbolic links")
}

// createBeside differs from os.CreateTemp in leaving the permissions to the umask.
func createBeside(target string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(target), ".crease-"+rand.Text())
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot create a file in %s: no such folder", filepath.Dir(target))
	}
	return file, err
}

func replace(target string, old fs.FileInfo, data []byte) error {
	file, err := createBeside(target)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err == nil && old != nil {
		err = file.Chmod(old.Mode().Perm())
	}
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return err
}

// describe names the user's path in place of the temporary one.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
