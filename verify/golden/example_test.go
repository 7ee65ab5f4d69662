package golden_test

import (
	"fmt"
	"log"
	"os"

	"github.com/crease-opt/crease/verify/golden"
)

func Example() {
	data, err := os.ReadFile("testdata/schema1.json")
	if err != nil {
		log.Fatal(err)
	}
	file, err := golden.Parse(data)
	if err != nil {
		log.Fatal(err)
	}
	answer := golden.Point{X: []string{"1.13903765", "0.89956", "2e-9"}, F: golden.Float64(1.952224493870659)}
	report, err := file.Check(golden.Result{Point: answer}, 8)
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range report.Quantities {
		fmt.Println(q.Name, q.Digits)
	}
	fmt.Println(report.Passed)
	// Output:
	// x1 9
	// x2 6
	// x3 9
	// f 18
	// false
}
