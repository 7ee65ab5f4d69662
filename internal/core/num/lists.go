package num

import (
	"context"
	"iter"
	"slices"
	"time"
)

// Map returns f of each item. The result is not nil.
func Map[S, T any](items []S, f func(S) T) []T {
	return Build(len(items), func(i int) T { return f(items[i]) })
}

// Build returns the list of f(0) to f(n − 1).
func Build[T any](n int, f func(i int) T) []T {
	list := make([]T, n)
	for i := range list {
		list[i] = f(i)
	}
	return list
}

// Collect is Build for an f that can fail. It stops at the first error.
func Collect[T any](n int, f func(i int) (T, error)) (list []T, err error) {
	list = make([]T, n)
	for i := 0; i < n && err == nil; i++ {
		list[i], err = f(i)
	}
	return list, err
}

// Multisets yields the lists i ≤ j ≤ … of k out of n indices in lexicographic order, in one slice that it reuses.
func Multisets(n, k int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for alpha := make([]int, k); yield(alpha); {
			at := slices.Index(alpha, n-1)
			if at == 0 {
				return
			} else if at < 0 {
				at = k
			}
			alpha[at-1]++
			for ; at < k; at++ {
				alpha[at] = alpha[at-1]
			}
		}
	}
}

// WithTimeout is context.WithTimeout, with no limit unless the timeout is positive.
func WithTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, timeout)
}

// Filter returns the items that are kept, in a new list.
func Filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
