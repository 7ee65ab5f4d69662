package interval

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPrecisionZeroStillEncloses(t *testing.T) {
	for i := 2; i < 40; i++ {
		for name, f := range map[string]func(Prec) (Interval, error){
			"Sqrt":   func(p Prec) (Interval, error) { return p.Sqrt(Int(i)) },
			"Quo":    func(p Prec) (Interval, error) { return p.Quo(Int(1), Int(i)) },
			"Log":    func(p Prec) (Interval, error) { return p.Log(Int(i)) },
			"Tan":    func(p Prec) (Interval, error) { return p.Tan(Int(i)) },
			"PowInt": func(p Prec) (Interval, error) { return p.PowInt(Int(i), -30) },
			"Exp":    func(p Prec) (Interval, error) { return p.Exp(Int(i)), nil },
			"Sin":    func(p Prec) (Interval, error) { return p.Sin(Int(i)), nil },
			"Parse":  func(p Prec) (Interval, error) { return p.Parse("0.1") },
		} {
			fine, err := f(300)
			require.NoError(t, err)
			got, err := f(0)
			require.NoError(t, err, name)
			require.True(t, got.Contains(fine.Mid()), "%s(%d)", name, i)
		}
	}
}
