package main

import (
	"strings"
	"testing"
)

// report fails where crease and its peer disagree, so this checks every job against MPFR or Arb.
func TestEveryJobAgreesWithItsPeer(t *testing.T) {
	var table strings.Builder
	if err := report(&table, []string{"30", "700"}, "", 1); err != nil {
		t.Fatal(err)
	}
	if rows := strings.Count(table.String(), "\n"); rows != len(jobs)+2 {
		t.Fatalf("the table has %d rows:\n%s", rows, &table)
	}
}
