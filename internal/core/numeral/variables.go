package numeral

import (
	"strconv"
	"strings"
)

// Variable returns the name of variable i, from 0, among n: the user's, or else x or x1 to xn.
func Variable(names []string, i, n int) string {
	if n == 1 && names == nil {
		return "x"
	}
	return Coordinate(names, i)
}

// Coordinate is [Variable] with x1 for a single variable too.
func Coordinate(names []string, i int) string {
	if i < len(names) {
		return names[i]
	}
	return "x" + strconv.Itoa(i+1)
}

// Variables says what the n variables are called.
func Variables(names []string, n int) string {
	const mostListed = 8
	switch {
	case n == 1:
		return "the variable is " + Variable(names, 0, n)
	case names == nil || n > mostListed:
		return "the variables are " + Variable(names, 0, n) + " to " + Variable(names, n-1, n)
	}
	return "the variables are " + strings.Join(names, ", ")
}
