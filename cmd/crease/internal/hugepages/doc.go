// Package hugepages asks Linux, once imported, to put the start of the heap on huge pages. That spares
// a run most of its page faults, which in a virtual machine take longer than a short run's arithmetic.
//
// It imports only the lowest packages, so that its init runs before others build their tables.
package hugepages
