// Package output writes files so that a failure leaves the old contents whole.
package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Check reports whether Write could write to path. It changes nothing, so call it before a long run.
func Check(path string) error {
	target, old, err := resolve(path)
	if err != nil || isStream(old) {
		return describe(path, err)
	}
	file, err := createBeside(target)
	if err != nil {
		return describe(path, err)
	}
	return describe(path, errors.Join(file.Close(), os.Remove(file.Name())))
}

// Write replaces the file at path with data, all at once. It follows a symbolic link and keeps the
// permissions of an existing file. A device or a pipe is written to directly.
func Write(path string, data []byte) error {
	target, old, err := resolve(path)
	switch {
	case err != nil:
	case isStream(old):
		err = os.WriteFile(path, data, 0o666)
	default:
		err = replace(target, old, data)
	}
	return describe(path, err)
}

// resolve returns the file that path stands for and, if it exists, its description.
func resolve(path string) (string, fs.FileInfo, error) {
	if path == "" {
		return "", nil, errors.New("the file name is empty")
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, nil, nil
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a folder")
	case isStream(old):
		return path, old, nil
	}
	// A rename would replace a read-only file too, so ask whether it may be written.
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return "", nil, err
	}
	target, err := filepath.EvalSymlinks(path)
	return target, old, errors.Join(err, file.Close())
}

func isStream(info fs.FileInfo) bool { return info != nil && !info.Mode().IsRegular() }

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
