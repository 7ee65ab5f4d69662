package num

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Parallel runs job(0) to job(n − 1), at most limit of them at once. Results and errors come back in that order,
// so that nothing depends on their timing.
//
// If a job panics or calls runtime.Goexit, no more are started. Once the others have ended, the same happens in
// the caller's goroutine, as if that had run the job.
func Parallel[T any](n, limit int, job func(i int) (T, error)) ([]T, []error) {
	results, errs, exits := make([]T, n), make([]error, n), make([]func(), n)
	var group errgroup.Group
	var failed atomic.Bool
	group.SetLimit(limit)
	for i := range n {
		group.Go(func() error {
			if failed.Load() {
				return nil
			}
			returned := false
			defer func() {
				if !returned {
					failed.Store(true)
					exits[i] = repeat(recover())
				}
			}()
			results[i], errs[i] = job(i)
			returned = true
			return nil
		})
	}
	_ = group.Wait() // errs has the errors
	for _, exit := range exits {
		if exit != nil {
			exit()
		}
	}
	return results, errs
}

// repeat returns a function that leaves its goroutine as the current one is being left, given what recover returned.
func repeat(recovered any) func() {
	if recovered == nil {
		return runtime.Goexit
	}
	if fault, ok := recovered.(runtime.Error); ok {
		recovered = placedFault{fault, string(debug.Stack())}
	}
	return func() { panic(recovered) }
}

// A placedFault is a run-time error with the stack that it arose on, without which it says next to nothing.
type placedFault struct {
	fault runtime.Error
	stack string
}

func (f placedFault) Error() string { return f.fault.Error() + "\n\n" + f.stack }
func (f placedFault) Unwrap() error { return f.fault }
func (placedFault) RuntimeError()   {}
