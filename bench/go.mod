module github.com/crease-opt/crease/bench

go 1.26.0

require (
	github.com/crease-opt/crease v0.0.0
	golang.org/x/sys v0.51.0
)

require golang.org/x/sync v0.25.0 // indirect

replace github.com/crease-opt/crease => ../
