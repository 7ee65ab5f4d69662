package num

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParallelStartsNoJobAfterAPanic(t *testing.T) {
	started := 0
	require.PanicsWithValue(t, 2, func() {
		Parallel(10, 1, func(i int) (int, error) {
			if started++; i >= 2 {
				panic(i)
			}
			return i, nil
		})
	})
	require.Equal(t, 3, started)
}

func outOfRange(i int) (int, error) { return []int{}[i], nil }

func TestParallelKeepsThePlaceOfARunTimeError(t *testing.T) {
	defer func() {
		fault, ok := recover().(runtime.Error)
		require.True(t, ok)
		require.ErrorContains(t, fault, "index out of range")
		require.ErrorContains(t, fault, "num.outOfRange")
	}()
	Parallel(2, 2, outOfRange)
}

// That is what t.Fatal does in an oracle.
func TestParallelPassesOnGoexit(t *testing.T) {
	returned := make(chan bool, 1)
	go func() {
		defer close(returned)
		Parallel(2, 2, func(int) (int, error) { runtime.Goexit(); return 0, nil })
		returned <- true
	}()
	require.False(t, <-returned)
}
