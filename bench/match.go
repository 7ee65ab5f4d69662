package main

import (
	"fmt"

	"github.com/crease-opt/crease/bigmath"
)

// match is a job with its operands loaded on both sides.
type match struct {
	job
	prec    bigmath.Prec
	run     func()
	result  func() bigmath.Vector
	x, y, z peerVector
}

func (j job) load(p bigmath.Prec, x, y bigmath.Vector) match {
	run, result := j.prepare(p, x, y)
	return match{j, p, run, result, newPeerVector(x), newPeerVector(y), newPeerVector(bigmath.Zeros(len(y)))}
}

func (m match) free() {
	m.x.free()
	m.y.free()
	m.z.free()
}

func (m match) runOurs(count int) {
	for range count {
		m.run()
	}
}

func (m match) runTheirs(count int) { m.op.run(m.z, m.x, m.y, m.prec, count) }

// compare runs both sides once and checks that they agree: to a unit in the last place with MPFR,
// and up to the condition of a random problem with Arb.
func (m match) compare() error {
	m.runOurs(1)
	m.runTheirs(1)
	ours, lostBits := m.result(), map[string]int{"MPFR": 1, "Arb": 20}[m.op.library()]
	tolerance := bigmath.Ldexp(bigmath.NormInf(ours), lostBits-int(m.prec))
	for i, z := range ours {
		if difference := bigmath.Abs(m.prec.Sub(z, m.z.at(i))); difference.Cmp(tolerance) > 0 {
			return fmt.Errorf("%s at %d bits differs from %s by %s",
				m.name, m.prec, m.op.library(), bigmath.Format(difference, 3))
		}
	}
	return nil
}
