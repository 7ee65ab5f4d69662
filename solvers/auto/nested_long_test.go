//go:build long

package auto_test

import "testing"

func TestTwoThousandSumsOfNestedAbsoluteValues(t *testing.T) { nestedSums(t, 100, 2000) }
