package main

// The digits agree with Newton's method in mpmath on the optimality conditions of the two active frequencies.
func Example() {
	main()
	// Output:
	// proximity: converged, K = [0.305690, -1.98429], norm 2.45433
	// auto: converged, K = [0.30569016950992083375, -1.9842891906249212526], norm 2.4543264324652349933
}
