package problems

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
)

// catalogue has a folder for each set. A file is named after its problem, with underscores for spaces.
//
//go:embed catalogue
var catalogue embed.FS

var sets = []string{"examples", "nonsmooth", "cutest", "hock-schittkowski"}

// Names lists the catalogue: the examples of Gebken and Ulbrich, the nonsmooth problems, the smooth ones from CUTEst,
// and the constrained ones of Hock and Schittkowski.
func Names() []string { return num.Map(catalogueFiles(), nameOf) }

func catalogueFiles() []string {
	var files []string
	for _, set := range sets {
		matches, _ := fs.Glob(catalogue, "catalogue/"+set+"/*.toml") // it fails only for a bad pattern
		if set == "hock-schittkowski" {                              // by their numbers
			slices.SortStableFunc(matches, func(a, b string) int { return len(a) - len(b) })
		}
		files = append(files, matches...)
	}
	return files
}

func nameOf(file string) string {
	return strings.ReplaceAll(strings.TrimSuffix(path.Base(file), ".toml"), "_", " ")
}

// Lookup returns a problem of the catalogue, whatever the letter case, spaces and hyphens of its
// name. Each call returns a new value.
//
// It also makes members of four families, shown here with their defaults:
//
//	ex65:n=100             Example 6.5 of Gebken and Ulbrich
//	lw84:n=50,k=10,seed=1  (8.4) of Lewis and Wylie: a maximum of k convex quartics
//	lw85:n=50,k=10,seed=1  (8.5): the sum of their absolute values
//	lw87:n=50,m=25,seed=1  (8.7): the largest eigenvalue of an affine function into m×m matrices
func Lookup(name string) (*Problem, error) {
	for _, file := range catalogueFiles() {
		if fold(nameOf(file)) == fold(name) {
			data, err := catalogue.ReadFile(file)
			if err != nil {
				return nil, err
			}
			return Parse(data)
		}
	}
	base, _, sized := strings.Cut(name, ":")
	if known(base, familyNames()) != "" || sized && known(base, Names()) != "" {
		return lookupFamily(name)
	}
	if best := nearest(base, append(Names(), familyNames()...)); best != "" {
		return nil, fmt.Errorf("unknown problem %q; did you mean %q?", name, best)
	}
	return nil, fmt.Errorf(`unknown problem %q; "crease problems" lists the catalogue`, name)
}
