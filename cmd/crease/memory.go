package main

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// big.Float arithmetic makes much short-lived garbage beside a small live heap. So the heap may grow
// to five times what is live, and the collector works harder only as it nears 1 GB.
const (
	gcPercent       = 400
	softMemoryLimit = 850 << 20
)

func tuneCollector() {
	debug.SetGCPercent(gcPercent)
	followLiveHeap(struct{}{})
}

// followLiveHeap keeps the limit at twice what is live, or more, and runs again after each collection. Under a fixed
// limit, the collector would never rest once the data of a fit fill it.
func followLiveHeap(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetMemoryLimit(max(softMemoryLimit, 2*int64(live[0].Value.Uint64())))
	runtime.AddCleanup(new(*byte), followLiveHeap, struct{}{})
}
