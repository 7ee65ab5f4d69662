package cli

import (
	"slices"

	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

// The parameters of the methods in Dao, Phan and Roberts.
var (
	innerFlag       = flag{name: "inner", usage: "at most `N` iterations for a subproblem (default 50 for ppg, 15 for spg)"}
	innerStepFlag   = flag{name: "inner-step", usage: "their first step size `T` (default from the curvature for ppg, 1 for spg)"}
	hessianFlag     = flag{name: "hessian", usage: "the `KIND` of Hessian: exact or sr1 (default exact)", choices: []string{"exact", "sr1"}}
	maxRadiusFlag   = flag{name: "max-radius", usage: "the largest trust-region radius `R` (default 1e10)"}
	backtrackFlag   = flag{name: "backtrack", usage: "the factor `A` that shrinks the step size (default 0.9)"}
	reachFlag       = flag{name: "reach", usage: "end the inner iterations `M` radii from x (default 2)"}
	regrowFlag      = flag{name: "regrow", usage: "double the step size before each subproblem, where the paper only shrinks it", boolean: true}
	minStepFlag     = flag{name: "min-inner-step", usage: "the least spectral step size `T` (default 1e-12)"}
	maxStepFlag     = flag{name: "max-inner-step", usage: "the largest spectral step size `T` (default 1e12)"}
	innerTolFlag    = flag{name: "inner-tol", usage: "the absolute tolerance `T` of a subproblem (default 1e-5)"}
	innerFactorFlag = flag{name: "inner-relative-tol", usage: "the relative tolerance `T` of a subproblem (default 1e-3)"}

	trustRegionFlags = []flag{
		hFlag, radiusFlag, maxRadiusFlag, hessianFlag, innerFlag, innerStepFlag,
		acceptFlag.saying("the share `G` of the predicted decrease that a step needs (default 1e-3)"),
	}
)

func ppgMethod() method {
	return method{"ppg", append(slices.Clone(trustRegionFlags), backtrackFlag, reachFlag, regrowFlag), func(p *parameters) solvers.Method {
		return trustRegion(p, ppg.PPG{
			Iterations: p.integer(innerFlag, 1), Step: p.number(innerStepFlag),
			Backtrack: p.number(backtrackFlag), Reach: p.number(reachFlag), Regrow: p.boolean(regrowFlag),
		})
	}}
}

func spgMethod() method {
	flags := append(slices.Clone(trustRegionFlags), minStepFlag, maxStepFlag, innerTolFlag, innerFactorFlag)
	return method{"spg", flags, func(p *parameters) solvers.Method {
		return trustRegion(p, ppg.SPG{
			Iterations: p.integer(innerFlag, 1), Step: p.number(innerStepFlag), MinStep: p.number(minStepFlag), MaxStep: p.number(maxStepFlag),
			AbsoluteTol: p.number(innerTolFlag), RelativeTol: p.number(innerFactorFlag),
		})
	}}
}

func trustRegion(p *parameters, subproblem ppg.Subproblem) ppg.Method {
	return ppg.Method{
		H: p.term(), Subproblem: subproblem, SR1: p.choice(hessianFlag) == 1,
		Radius: p.Radius, MaxRadius: p.number(maxRadiusFlag), Accept: p.number(acceptFlag),
	}
}
