// Command bench times crease's kernels beside MPFR and Arb in one run, checks that both sides get
// the same numbers, and prints a Markdown table. It is a module of its own because it needs cgo
// (on Debian: libmpfr-dev and libflint-arb-dev).
//
//	go run . [-digits 100,500,2000,10000] [-only REGEXP] [-rounds 5]
package main

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/crease-opt/crease/bigmath"
)

func main() {
	digits := flag.String("digits", "100,500,2000,10000", "precisions, in decimal digits")
	only := flag.String("only", "", "time only the jobs whose name matches this regular expression")
	rounds := flag.Int("rounds", 5, "timings of each side, of which the median is reported")
	flag.Parse()
	runtime.GOMAXPROCS(1) // the garbage collector shares the core that is timed
	if err := report(os.Stdout, strings.Split(*digits, ","), *only, max(*rounds, 1)); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func report(out io.Writer, digits []string, only string, rounds int) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	precisions := make([]bigmath.Prec, len(digits))
	for i, d := range digits {
		if precisions[i], err = bigmath.ParsePrec(d); err != nil {
			return err
		}
	}
	table := fmt.Sprintf("| work | beside | %s digits |\n|---|---|%s\n",
		strings.Join(digits, " digits | "), strings.Repeat("---|", len(digits)))
	for _, j := range jobs {
		if !wanted.MatchString(j.name) {
			continue
		}
		table += fmt.Sprintf("| %s | %s |", j.name, j.op.library())
		for _, p := range precisions {
			ours, theirs, err := j.measure(p, rounds)
			if err != nil {
				return err
			}
			table += fmt.Sprintf(" %s (%.2f×) |", formatSeconds(ours), ours/theirs)
		}
		table += "\n"
	}
	_, err = io.WriteString(out, table)
	return err
}

// measure returns the median CPU seconds of one run on either side. The two take turns.
func (j job) measure(p bigmath.Prec, rounds int) (ours, theirs float64, err error) {
	source := rand.NewChaCha8([32]byte{1})
	both := j.load(p, randomVector(source, j.xLength, p), randomVector(source, j.yLength, p))
	defer both.free()
	if err := both.compare(); err != nil { // this first run also fills either side's caches
		return 0, 0, err
	}
	ourTimes, theirTimes := make([]float64, rounds), make([]float64, rounds)
	for i := range rounds {
		ourTimes[i], theirTimes[i] = secondsEach(both.runOurs), secondsEach(both.runTheirs)
	}
	return median(ourTimes), median(theirTimes), nil
}

// secondsEach repeats a job for long enough to take in several garbage collections.
func secondsEach(repeat func(count int)) float64 {
	const enough = 30 * time.Millisecond
	start, total := cpuTime(), 0
	for count := 1; cpuTime()-start < enough; count *= 2 {
		repeat(count)
		total += count
	}
	return (cpuTime() - start).Seconds() / float64(total)
}

func cpuTime() time.Duration {
	var t unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t); err != nil {
		panic(err)
	}
	return time.Duration(t.Nano())
}

func median(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }

func formatSeconds(t float64) string {
	units := []string{"s", "ms", "µs", "ns"}
	for ; t < 0.9995 && len(units) > 1; units = units[1:] {
		t *= 1000
	}
	return fmt.Sprintf("%.3g %s", t, units[0])
}
