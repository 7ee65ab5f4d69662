package cli

import (
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/bfgs"
	"github.com/crease-opt/crease/solvers/bundlenewton"
	"github.com/crease-opt/crease/solvers/proxbundle"
)

// The parameters of the methods in Lewis and Wylie.
var (
	rhoFlag     = flag{name: "rho", usage: "the weight `R` of the proximal term (default 1)"}
	betaFlag    = flag{name: "beta", usage: "the share `B` of the predicted decrease that a serious step needs (default 1e-5)"}
	maxCutsFlag = flag{name: "max-cuts", usage: "keep at most `N` cutting planes (default 3n+10)"}
	armijoFlag  = flag{name: "armijo", usage: "the Armijo constant `C` of the line search (default 1e-4)"}
	wolfeFlag   = flag{name: "wolfe", usage: "the weak Wolfe constant `C` of the line search (default 0.5)"}

	firstPhaseFlag = flag{name: "first-phase", usage: "the first `METHOD`: bfgs or, for a convex f, proximal-bundle (default bfgs)",
		choices: []string{"bfgs", "proximal-bundle"}}
	handoverFlag     = flag{name: "handover", usage: "end the first phase once it has closed in to this `LENGTH` (default 1e-3)"}
	bundleSizeFlag   = flag{name: "bundle-size", usage: "the number `K` of reference points (default from the numerical rank)"}
	bundleFlag       = flag{name: "bundle", usage: "the first bundle `A,B;C,D;..`, in place of a first phase"}
	etaFlag          = flag{name: "eta", usage: "the weak convexity parameter `E`; 0 for a convex f (default from the Hessians)"}
	smoothPartFlag   = flag{name: "smooth-part", usage: "a smooth `FORMULA` that is a part of f, and that the tangents leave out"}
	reducedFlag      = flag{name: "reduced", usage: "solve the reduced system, with projected Hessians", boolean: true}
	firstOrderFlag   = flag{name: "first-order", usage: "use multiples of the identity in place of the Hessians", boolean: true}
	curvatureFlag    = flag{name: "curvature", usage: "the multiple `C` for --first-order (default from secants)"}
	diameterFlag     = flag{name: "diameter", usage: "check the result once the bundle's diameter is below `D` (default tol/256)"}
	thetaFlag        = flag{name: "theta", usage: "check the result only once the optimality measure is below `T` too"}
	independenceFlag = flag{name: "independence", usage: "stop at gradients less affinely independent than `S` (default at a loss of rank)"}

	proximalBundleFlags = []flag{rhoFlag, betaFlag, maxCutsFlag}
	bfgsFlags           = []flag{armijoFlag, wolfeFlag}
)

func proximalBundleMethod() method {
	return method{"proximal-bundle", proximalBundleFlags, func(p *parameters) solvers.Method {
		return proxbundle.Method{Proximity: p.number(rhoFlag), Decrease: p.number(betaFlag), MaxCuts: p.integer(maxCutsFlag, 2)}
	}}
}

func bfgsMethod() method {
	return method{"bfgs", bfgsFlags, func(p *parameters) solvers.Method {
		return bfgs.Method{Armijo: p.number(armijoFlag), Wolfe: p.number(wolfeFlag)}
	}}
}

func bundleNewtonMethod() method {
	own := []flag{
		firstPhaseFlag, handoverFlag, bundleSizeFlag, bundleFlag, etaFlag, smoothPartFlag, reducedFlag,
		firstOrderFlag, curvatureFlag, diameterFlag, thetaFlag, independenceFlag,
	}
	return method{"bundle-newton", slices.Concat(own, proximalBundleFlags, bfgsFlags), buildBundleNewton}
}

func buildBundleNewton(p *parameters) solvers.Method {
	first := []method{bfgsMethod(), proximalBundleMethod()}[p.choice(firstPhaseFlag)]
	m := bundlenewton.Method{
		FirstPhase: first.build(p), Handover: p.number(handoverFlag),
		Size: p.integer(bundleSizeFlag, 1), Bundle: parseFlag(p.flagReader, bundleFlag, parsePoints),
		Eta: p.number(etaFlag), Reduced: p.boolean(reducedFlag),
		FirstOrder: p.boolean(firstOrderFlag), Curvature: p.number(curvatureFlag),
		Diameter: p.number(diameterFlag), Theta: p.number(thetaFlag), Independence: p.number(independenceFlag),
	}
	m.Smooth = parseFlag(p.flagReader, smoothPartFlag, func(text string) (solvers.Oracle, error) {
		return expr.ParseWith(text, p.problem.Oracle.Dim(), p.problem.Definitions)
	})
	p.onlyWith(m.FirstOrder, "--first-order", curvatureFlag)
	p.onlyWith(m.Bundle == nil, "a first phase, and --bundle takes its place", firstPhaseFlag, handoverFlag)
	p.onlyWith(first.takes(rhoFlag), "--first-phase proximal-bundle", proximalBundleFlags...)
	p.onlyWith(first.takes(wolfeFlag), "--first-phase bfgs", bfgsFlags...)
	return m
}

// parsePoints reads points that semicolons separate.
func parsePoints(text string) ([][]expr.Number, error) {
	var points [][]expr.Number
	for row := range strings.SplitSeq(text, ";") {
		point, err := input.Vector(row)
		if err != nil {
			return nil, err
		}
		points = append(points, point)
	}
	return points, nil
}
