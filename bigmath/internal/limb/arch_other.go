//go:build !amd64 || purego

package limb

// vector is never set here, so the vector kernels are never called.
var vector = false

func columns(z, x, y []uint64) { columnsGo(z, x, y) }

const noVector = "limb: no vector kernel on this architecture"

func funnelVector(_, _ []uint64, _ uint)                           { panic(noVector) }
func addVector(_, _ []uint64, _ uint, _, _ uint64) uint64          { panic(noVector) }
func sumVector(_ []uint64, _ *Products, _ int) uint64              { panic(noVector) }
func dotLanes(_ *[3]digitLanes, _ []digitLanes, _ []uint64, _ int) { panic(noVector) }
func maxLanes(_ *exponentLanes, _ []exponentLanes, _ []int32)      { panic(noVector) }
