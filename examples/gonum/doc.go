// Package gonum shows how to test another solver, here gonum's BFGS, against a golden file.
// Its tests are the example. The file was made with
//
//	crease golden --f 'exp(x1+3*x2-0.1)+exp(x1-3*x2-0.2)+exp(-x1-0.1)' --x0 -1,1 --digits 30 \
//		-o testdata/exponentials.json
package gonum
