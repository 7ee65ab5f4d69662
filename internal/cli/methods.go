package cli

import (
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/bfgs"
	"github.com/crease-opt/crease/solvers/bundlenewton"
	"github.com/crease-opt/crease/solvers/global"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/solvers/ppg"
	"github.com/crease-opt/crease/solvers/proxbundle"
	"github.com/crease-opt/crease/solvers/proximity"
)

// A method is a solver as the command line knows it. Its flags are the rows of parameter.Table that name it.
type method struct {
	name  string
	build func(p *parameters) solvers.Method // it reports a bad value through p.fail
}

const defaultMethod, localName = "auto", "local"

// methods lists the methods by the names that --method takes.
var methods = []method{
	{defaultMethod, func(p *parameters) solvers.Method { return auto.Method{Order: p.Order, Radius: p.Radius} }},
	{localName, func(p *parameters) solvers.Method { return p.local() }},
	{"global", (*parameters).global}, {"bundle-newton", (*parameters).bundleNewton},
	{"proximal-bundle", (*parameters).proximalBundle}, {"bfgs", (*parameters).bfgs},
	{"proximity", (*parameters).proximity}, {"ppg", (*parameters).ppg}, {"spg", (*parameters).spg},
	{"descent", (*parameters).descent},
}

func (p *parameters) descent() solvers.Method {
	return auto.Method{Order: p.Order, Radius: p.Radius, Descent: true}
}

func (p *parameters) local() local.Method {
	return local.Method{
		Order: p.Order, Growth: p.Growth, Radius: p.Radius, Kappa: p.Kappa, Sigma: p.Sigma, Scale: p.Scale,
		Norm: p.Norm, Memory: p.Memory, NoClipping: p.boolean(parameter.NoClipping),
	}
}

func (p *parameters) global() solvers.Method {
	m := p.local()
	return global.Method{Order: m.Order, Growth: m.Growth, Radius: m.Radius, Norm: m.Norm, NoClipping: m.NoClipping}
}

func (p *parameters) proximalBundle() solvers.Method {
	rho, beta := p.number(parameter.Rho), p.number(parameter.Beta)
	return proxbundle.Method{Proximity: rho, Decrease: beta, MaxCuts: p.integer(parameter.MaxCuts, 2)}
}

func (p *parameters) bfgs() solvers.Method {
	return bfgs.Method{Armijo: p.number(parameter.Armijo), Wolfe: p.number(parameter.Wolfe)}
}

func (p *parameters) bundleNewton() solvers.Method {
	first := p.choice(parameter.FirstPhase)
	m := bundlenewton.Method{
		FirstPhase: []func() solvers.Method{p.bfgs, p.proximalBundle}[first](), Handover: p.number(parameter.Handover),
		Size: p.integer(parameter.BundleSize, 1), Bundle: parseList(p.flagReader, parameter.Bundle, ";", input.Vector),
		Eta: p.number(parameter.Eta), Reduced: p.boolean(parameter.Reduced), Theta: p.number(parameter.Theta),
		FirstOrder: p.boolean(parameter.FirstOrder), Curvature: p.number(parameter.Curvature),
		Diameter: p.number(parameter.Diameter), Independence: p.number(parameter.Independence),
	}
	m.Smooth = parseFlag(p.flagReader, parameter.SmoothPart, func(text string) (solvers.Oracle, error) {
		return expr.ParseWith(text, p.problem.Oracle.Dim(), p.problem.Definitions)
	})
	p.onlyWith(m.FirstOrder, "--first-order", parameter.Curvature)
	p.onlyWith(m.Bundle == nil, "a first phase, and --bundle takes its place", parameter.FirstPhase, parameter.Handover)
	p.onlyWith(first == 1, "--first-phase proximal-bundle", parameter.Of("proximal-bundle")...)
	p.onlyWith(first == 0, "--first-phase bfgs", parameter.Of("bfgs")...)
	return m
}

func (p *parameters) proximity() solvers.Method {
	shift, mu := p.number(parameter.Shift), p.number(parameter.Mu)
	oracles := []proximity.PlaneOracle{
		proximity.Downshift{C: shift}, proximity.Tangent{}, proximity.LowerC2{Mu: mu}, proximity.Standard{},
	}
	m := proximity.Method{
		Oracle:      oracles[p.choice(parameter.Planes)],
		SecondOrder: proximity.SecondOrder(p.choice(parameter.SecondOrder)),
		Accept:      p.number(parameter.Serious), Secondary: p.number(parameter.Secondary),
		Ternary: p.number(parameter.Ternary), Good: p.number(parameter.Good), Proximity: p.number(parameter.Tau),
		MaxProximity: p.number(parameter.MaxTau), MaxCurvature: p.number(parameter.MaxCurvature),
		MaxPlanes: p.integer(parameter.MaxCuts, 3), NoRecycling: p.boolean(parameter.NoRecycling),
		RecyclingShift: shift,
	}
	_, lowerC2 := m.Oracle.(proximity.LowerC2)
	p.onlyWith(lowerC2, "--planes lower-c2", parameter.Mu)
	p.onlyWith(m.SecondOrder != proximity.Zero, "--second-order hessian or quasi-newton", parameter.MaxCurvature)
	if length := p.integer(parameter.PlaneMemory, 0); length > 0 {
		m.Oracle = proximity.Memory{Base: m.Oracle, Length: length}
	}
	return m
}

func (p *parameters) ppg() solvers.Method {
	return p.trustRegion(ppg.PPG{
		Iterations: p.integer(parameter.PPGInner, 1), Step: p.number(parameter.PPGStep),
		Backtrack: p.number(parameter.Backtrack), Reach: p.number(parameter.Reach), Regrow: p.boolean(parameter.Regrow),
	})
}

func (p *parameters) spg() solvers.Method {
	return p.trustRegion(ppg.SPG{
		Iterations: p.integer(parameter.SPGInner, 1), Step: p.number(parameter.SPGStep),
		MinStep: p.number(parameter.MinStep), MaxStep: p.number(parameter.MaxStep),
		AbsoluteTol: p.number(parameter.InnerTol), RelativeTol: p.number(parameter.InnerRelativeTol),
	})
}

func (p *parameters) trustRegion(subproblem ppg.Subproblem) ppg.Method {
	return ppg.Method{
		H: p.term, Subproblem: subproblem, SR1: p.choice(parameter.Hessian) == 1,
		Radius: p.Radius, MaxRadius: p.number(parameter.MaxRadius), Accept: p.number(parameter.Accept),
	}
}
