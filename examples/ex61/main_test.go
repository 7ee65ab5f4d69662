package main

func Example() {
	main()
	// Output:
	// order  claimed  observed  steps  last radius  last error  verdict
	//     1     1.50      1.50     22    4.40e-624   2.75e-832  confirmed
	//     2     2.50      2.50     11   2.07e-1192  4.59e-1431  confirmed
	//     3     3.50      3.50      8    9.48e-805   1.03e-919  confirmed
	//     4     4.50      4.50      7   2.30e-1038  1.69e-1153  confirmed
	//     5     5.50      5.51      6    1.06e-629   2.02e-686  confirmed
}
