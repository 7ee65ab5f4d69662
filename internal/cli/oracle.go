package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/tensor"
)

func oracleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "oracle [PROBLEM]",
		Short: "Answer another program's requests for values and derivatives, as JSON lines",
		Long: `Read one JSON request from each line of standard input, and answer it at once with one line. A bad
request gets an "error", and the command goes on until the input ends. A request may have:

  "x"            the point: decimals, constant formulas such as "1/3", or binary numbers such as
                 "0x3p-2" (default the start)
  "order"        the highest order of the derivatives (default 0)
  "digits"       the significant digits of the answer (default 30)
  "bits"         in place of "digits": its bits; the numbers are then binary
  "constraints"  true, for their values and derivatives in place of those of f
  "describe"     true, for the start, the bounds and the list of the constraints

The value includes any h. PROBLEM is a name from "crease problems", a problem file, a golden file,
or the flags --f and --x0.`,
		Example: `  echo '{"x": [1, "1/3"], "order": 2, "digits": 40}' | crease oracle CB2`,
		RunE:    reporting(runOracle),
	}
	addProblemFlags(cmd)
	addFlags(cmd, timeoutFlag.Saying("give up on a request after this `TIME`, such as 30s", ""),
		jsonFlag.Saying("print JSON, as without it", ""))
	return cmd
}

func runOracle(cmd *cobra.Command, args []string, out *report) error {
	requests := bufio.NewReader(cmd.InOrStdin())
	cmd.SetIn(takenInput{})
	problem, err := loadProblem(cmd, args)
	if err != nil {
		return err
	}
	o, err := newOracle(problem)
	if err != nil {
		return err
	}
	ctx, release := out.watch.begin(0) // each request has its own timeout
	defer release()
	// Nothing interrupts a read, so the requests are served by a goroutine that Ctrl-C leaves behind.
	interrupted := make(chan error, 1)
	defer context.AfterFunc(ctx, func() {
		out.watch.locked(func() { out.watch.over = true }) // no line is cut short
		interrupted <- errNotMet
	})()
	_, err = await(interrupted, func() (struct{}, error) { return struct{}{}, o.serve(ctx, requests, out) })
	return err
}

// takenInput stands for standard input while the problem is loaded.
type takenInput struct{}

func (takenInput) Read([]byte) (int, error) {
	return 0, errors.New("it carries the requests, so name a file")
}

// serve answers each line, until the input ends or the output fails.
func (o *oracle) serve(ctx context.Context, requests *bufio.Reader, out *report) error {
	encoder := json.NewEncoder(out.cmd.OutOrStdout()) // it makes one write for each line
	encoder.SetEscapeHTML(false)
	for checked, _ := out.watch.stdout.(*checkedWriter); checked == nil || checked.err == nil; {
		var answer oracleAnswer
		line, err := readLine(requests)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err == nil:
			answer, err = o.answerLine(ctx, line, out.timeout)
		case !errors.Is(err, errLongLine):
			return err
		}
		if err != nil {
			answer = oracleAnswer{Error: message(err), Kind: errorKind(err)}
		}
		if answer.Schema = schemaVersion; ctx.Err() != nil || encoder.Encode(answer) != nil {
			return errNotMet // either means that the command was interrupted
		}
	}
	return nil // Run reports a failed write
}

func (o *oracle) answerLine(ctx context.Context, line []byte, timeout time.Duration) (oracleAnswer, error) {
	request, err := parseRequest(line, o.problem.Start)
	if err != nil {
		return oracleAnswer{}, err
	}
	ctx, cancel := num.WithTimeout(ctx, timeout)
	defer cancel()
	answer, err := o.answer(ctx, request)
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("there was no answer within the --timeout of %s", timeout)
	}
	return answer, err
}

// errorKind tells a method whether another point may serve.
func errorKind(err error) string {
	switch {
	case errors.As(err, new(badRequest)):
		return "request"
	case errors.Is(err, bigmath.ErrDomain), errors.Is(err, bigmath.ErrRange):
		return "undefined"
	case errors.Is(err, tensor.ErrNotSmooth):
		return "not-smooth"
	}
	return "limit"
}

var errLongLine = badRequest{fmt.Errorf("the line is longer than the limit of %d MiB", input.MaxFileSize>>20)}

// readLine returns the next line, which need not have an end. One that is too long is read to its end, and not kept.
func readLine(r *bufio.Reader) ([]byte, error) {
	var line []byte
	for size := 0; ; {
		part, err := r.ReadSlice('\n')
		part = bytes.TrimSuffix(part, []byte("\n"))
		if size += len(part); size <= input.MaxFileSize {
			line = append(line, part...)
		}
		switch ended := errors.Is(err, io.EOF); {
		case errors.Is(err, bufio.ErrBufferFull):
		case ended && size == 0:
			return nil, io.EOF
		case err != nil && !ended:
			return nil, fmt.Errorf("cannot read standard input: %w", err)
		case size > input.MaxFileSize:
			return nil, errLongLine
		default:
			return line, nil
		}
	}
}
