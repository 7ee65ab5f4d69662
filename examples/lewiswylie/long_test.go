//go:build long

package main

import "testing"

func TestFullExperiment(t *testing.T) { requireExperiment(t, 50, false) }
