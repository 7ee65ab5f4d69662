package kernel

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath/internal/limb"
)

// Nudge returns z plus or minus one unit in its last place. z is finite, not 0, and shared with nothing: where only
// its lowest limb changes, it is changed in place.
func Nudge(z *big.Float, down bool) *big.Float {
	a := view(z)
	if n := limb.Count(uint(a.Prec)); direct && len(a.Mant) == n {
		unit, low := uint64(1)<<(64*uint(n)-uint(a.Prec)), a.Mant[0]
		away := a.Neg == down
		if away && low+unit > low {
			a.Mant[0] += unit
			return z
		} else if !away && low > unit && (n > 1 || low > 1<<63) {
			a.Mant[0] -= unit
			return z
		}
	}
	return Add(uint(a.Prec), z, Int(1, int(a.Exp)-int(a.Prec)), down)
}
