package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// asCommand makes the test binary run main, so that signals and pipes are real.
const asCommand = "CREASE_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

func command(t *testing.T, line string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], strings.Fields(line)...)
	cmd.Env = append(os.Environ(), asCommand+"=1", "TERM=xterm")
	return cmd
}

func TestClosedPipe(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	var stderr bytes.Buffer
	cmd := command(t, "verify ex61 --json")
	cmd.Stdout, cmd.Stderr = writer, &stderr
	require.NoError(t, cmd.Run())
	require.Empty(t, stderr.String())
}

// The report is larger than a pipe holds, so the signal comes while it is being written.
func TestCtrlCAfterTheRunLosesNoReport(t *testing.T) {
	cmd := command(t, "verify ex61 --tol 1e-20000 --json")
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	reader := bufio.NewReader(stdout)
	_, err = reader.Peek(1)
	require.NoError(t, err)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	report, err := io.ReadAll(reader)
	require.NoError(t, err)
	require.NoError(t, cmd.Wait())
	require.Greater(t, len(report), 1<<17)
	require.True(t, json.Valid(report))
}

// terminal returns the two ends of a new pseudo-terminal.
func terminal(t *testing.T) (screen, device *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("there are no pseudo-terminals:", err)
	}
	t.Cleanup(func() { _ = screen.Close() })
	require.NoError(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	require.NoError(t, err)
	device, err = os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	return screen, device
}

// The progress bar shows that the run is under way, so the test needs no clock.
func TestCtrlCDuringTheProgressBarPrintsTheReport(t *testing.T) {
	for flag, want := range map[string]string{"": "\nsteps ", "--trace": "step ", "--json": `"step": 1`} {
		screen, device := terminal(t)
		var stdout bytes.Buffer
		cmd := command(t, "solve CB2 --tol 1e-900000 "+flag)
		cmd.Stdout, cmd.Stderr = &stdout, device
		require.NoError(t, cmd.Start())
		require.NoError(t, device.Close())
		bar, err := bufio.NewReader(screen).ReadString(')')
		require.NoError(t, err)
		require.Contains(t, bar, "/900000")
		require.NoError(t, cmd.Process.Signal(os.Interrupt))
		require.Error(t, cmd.Wait())
		require.Equal(t, 1, cmd.ProcessState.ExitCode())
		require.Contains(t, stdout.String(), "interrupted")
		require.Contains(t, stdout.String(), want)
	}
}

// The descriptor is open on a regular file, as after > or >> in a shell, and is written to before and after the run.
func TestAnOpenDescriptorIsWrittenWhereItStands(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.Symlink("/dev/fd/3", dir+"/second"))
	require.NoError(t, os.Symlink("second", dir+"/first.svg"))
	for _, c := range []struct {
		line, start string
		descriptor  int
	}{
		{"golden LQ -o /dev/stdout", "{", 1}, {"golden LQ --json -o /proc/self/fd/1", "{", 1},
		{"golden LQ -o /dev/stderr", "{", 2}, {"prove LQ -o /dev/stdout", "{", 1}, {"prove LQ -o /dev/fd/3", "{", 3},
		{"solve LQ --plot /dev/stderr", "<?xml", 2}, {"solve LQ --plot " + dir + "/first.svg", "<?xml", 3},
	} {
		for _, mode := range []int{os.O_APPEND, 0} {
			log, err := os.OpenFile(dir+"/log", os.O_WRONLY|os.O_CREATE|os.O_TRUNC|mode, 0o600)
			require.NoError(t, err)
			cmd := command(t, c.line)
			switch c.descriptor {
			case 1:
				cmd.Stdout = log
			case 2:
				cmd.Stderr = log
			default:
				cmd.ExtraFiles = []*os.File{log}
			}
			_, before := log.WriteString("before\n")
			require.NoError(t, cmd.Run(), c.line)
			_, after := log.WriteString("after\n")
			data, err := os.ReadFile(log.Name())
			require.NoError(t, errors.Join(before, after, err, log.Close()))
			rest, first := strings.CutPrefix(string(data), "before\n")
			rest, last := strings.CutSuffix(rest, "after\n")
			require.True(t, first && last && strings.HasPrefix(rest, c.start), "%s: %.99s", c.line, data)
			require.Equal(t, c.start == "{", json.Valid([]byte(rest)), c.line)
		}
	}
}

func TestADescriptorThatCannotBeWrittenIsRefused(t *testing.T) {
	path := t.TempDir() + "/input"
	require.NoError(t, os.WriteFile(path, []byte("kept"), 0o600))
	input, err := os.Open(path)
	require.NoError(t, err)
	for _, name := range []string{"/dev/stdin", "/dev/fd/3", "/dev/fd/4", "/dev/fd/900"} {
		cmd := command(t, "golden LQ -o "+name)
		cmd.Stdin = input
		text, _ := cmd.CombinedOutput()
		require.Equal(t, 2, cmd.ProcessState.ExitCode(), name)
		require.Contains(t, string(text), "is not open for writing")
	}
	data, err := os.ReadFile(path)
	require.NoError(t, errors.Join(err, input.Close()))
	require.Equal(t, "kept", string(data))
}

// Each of these would take minutes to notice that it has been stopped. The limit on their time only guards the test.
func TestALongOperationIsNotWaitedFor(t *testing.T) {
	const problem, hang = "f = 'max(exp(sin(x)), 2-atan(x))'\nx0 = 3\n", 30 * time.Second
	for line, want := range map[string]string{
		"solve - --precision 10000000 --json":                            `"3.0000000000000000"`,
		"solve - --precision 10000000 --timeout 100ms":                   "interrupted",
		"verify - --precision 10000000 --json":                           `"inconclusive"`,
		"compare - --precision 10000000 --run-timeout 1s --methods auto": "",
		"taylor - --digits 1000000 --order 9 --json":                     `"interrupted"`,
	} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			var stdout, stderr bytes.Buffer
			cmd := command(t, line)
			cmd.Stdout, cmd.Stderr = &stdout, &stderr
			stdin := startReading(t, cmd)
			defer time.AfterFunc(hang, func() { _ = cmd.Process.Kill() }).Stop()
			_, err := io.WriteString(stdin, problem)
			require.NoError(t, errors.Join(err, stdin.Close()))
			if !strings.Contains(line, "timeout") {
				time.Sleep(time.Second) // for the run to get under way
				require.NoError(t, cmd.Process.Signal(os.Interrupt))
			}
			require.Error(t, cmd.Wait())
			require.Equal(t, 1, cmd.ProcessState.ExitCode())
			require.Contains(t, stdout.String()+stderr.String(), "interrupted")
			require.Contains(t, stdout.String(), want)
			require.Equal(t, strings.Contains(line, "--json"), json.Valid(stdout.Bytes()))
		})
	}
}

// startReading starts a command, and returns once it reads its standard input, and so has caught the signals.
func startReading(t *testing.T, cmd *exec.Cmd) io.WriteCloser {
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	_, err = io.WriteString(stdin, strings.Repeat("# more than a pipe holds\n", 20_000))
	require.NoError(t, err)
	return stdin
}

func TestCtrlCWhileWaitingForInput(t *testing.T) {
	var stderr bytes.Buffer
	cmd := command(t, "order -")
	cmd.Stderr = &stderr
	startReading(t, cmd)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.Error(t, cmd.Wait())
	require.Equal(t, 1, cmd.ProcessState.ExitCode())
	require.Contains(t, stderr.String(), "interrupted")
}
