package tensor

import (
	"runtime"
	"sync/atomic"

	"github.com/crease-opt/crease/internal/core/num"
)

// termsPerCore products take about 50 µs, which repays waking a core.
const termsPerCore = 5000

// share does jobs 0 to n − 1, which have so many terms in all, on as many cores as that repays. Each core gets a worker
// of its own, which takes the next job that is left. A job's result must not depend on its worker.
func share(n, terms int, newWorker func() func(job int)) {
	var next atomic.Int64
	work := func(int) (struct{}, error) {
		do := newWorker()
		for job := next.Add(1) - 1; job < int64(n); job = next.Add(1) - 1 {
			do(int(job))
		}
		return struct{}{}, nil
	}
	if cores := min(n, terms/termsPerCore); cores > 1 && runtime.GOMAXPROCS(0) > 1 {
		cores = min(cores, runtime.GOMAXPROCS(0))
		num.Parallel(cores, cores, work)
	} else {
		_, _ = work(0) // it has no error
	}
}
