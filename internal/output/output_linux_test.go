package output

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func requireOnly(t *testing.T, path, content string) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, content, string(data))
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestWriteFollowsLinksAndKeepsPermissions(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, Check(path))
	require.NoFileExists(t, path)
	require.NoError(t, Write(path, []byte("old")))
	require.NoError(t, os.Chmod(path, 0o640))
	require.NoError(t, os.Symlink(path, link))
	require.NoError(t, Check(link))
	requireOnly(t, path, "old")
	require.NoError(t, Write(link, []byte("new")))
	requireOnly(t, path, "new")
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o640), info.Mode())
}

func TestBadPathsAreNamed(t *testing.T) {
	dir := t.TempDir()
	require.ErrorContains(t, Check(dir), "is a folder")
	require.ErrorContains(t, Check(filepath.Join(dir, "missing", "a")), "no such folder")
	require.ErrorContains(t, Check(""), "empty")
	require.EqualError(t, Write("/dev/full", []byte("a")), "cannot write /dev/full: no space left on device")
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	require.NoError(t, Write(path, []byte("old")))
	var limit syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := Write(path, make([]byte, 2<<20))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	require.ErrorContains(t, err, "file too large")
	requireOnly(t, path, "old")
}

func TestWriteFollowsAChainOfLinksToANewFile(t *testing.T) {
	links, dir := t.TempDir(), t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "inner"), 0o700))
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "out"), 0o700))
	t.Chdir(links)
	for link, to := range map[string]string{
		"first": "second", "second": "inner/../out/a", "inner": filepath.Join(dir, "inner"),
		"loop": "loop", "lost": "missing/a",
	} {
		require.NoError(t, os.Symlink(to, link))
	}
	require.NoError(t, Check("first"))
	require.NoError(t, Write("first", []byte("new")))
	requireOnly(t, filepath.Join(dir, "out", "a"), "new")
	to, err := os.Readlink("first")
	require.NoError(t, err)
	require.Equal(t, "second", to)
	require.EqualError(t, Check("loop"), "cannot write loop: too many levels of symbolic links")
	require.ErrorContains(t, Write("lost", nil), "missing: no such folder")
}

func TestWriteToAFIFO(t *testing.T) {
	path, read := filepath.Join(t.TempDir(), "fifo"), make(chan []byte)
	require.NoError(t, syscall.Mkfifo(path, 0o600))
	require.NoError(t, Check(path)) // with no reader yet
	go func() {
		data, _ := os.ReadFile(path)
		read <- data
	}()
	require.NoError(t, Write(path, []byte("new")))
	require.Equal(t, "new", string(<-read))
	require.True(t, IsStream(path))
}
