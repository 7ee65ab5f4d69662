package cli

import (
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/proximity"
)

// The parameters of Noll's method.
var (
	planesFlag = flag{name: "planes", usage: "the cutting plane `ORACLE`: downshift, tangent, lower-c2 or standard (default downshift)",
		choices: []string{"downshift", "tangent", "lower-c2", "standard"}}
	planeMemoryFlag = flag{name: "plane-memory", usage: "let the oracle also pick from its last `N` planes (default 0)"}
	shiftFlag       = flag{name: "shift", usage: "the downshift constant `C` (default tau/128)"}
	muFlag          = flag{name: "mu", usage: "the constant `M` of --planes lower-c2 (default one for each plane)"}
	secondOrderFlag = flag{name: "second-order", usage: "the second-order `TERM`: zero, hessian or quasi-newton (default zero)",
		choices: []string{"zero", "hessian", "quasi-newton"}}
	acceptFlag       = flag{name: "accept", usage: "the share `G` of the predicted decrease that a serious step needs (default 1/4)"}
	secondaryFlag    = flag{name: "secondary", usage: "the threshold `G` of the secondary test (default between --accept and --good)"}
	ternaryFlag      = flag{name: "ternary", usage: "the threshold `G` of the ternary test (default 1/4)"}
	goodFlag         = flag{name: "good", usage: "the share `G` that makes a step good, and halves tau (default 3/4)"}
	tauFlag          = flag{name: "tau", usage: "the first proximity parameter `T` (default the length of the first gradient)"}
	maxTauFlag       = flag{name: "max-tau", usage: "the largest tau `T` that a serious step passes on (default no limit)"}
	maxCurvatureFlag = flag{name: "max-curvature", usage: "the largest norm `Q` of the second-order term"}
	noRecyclingFlag  = flag{name: "no-recycling", usage: "drop all planes at each serious step", boolean: true}
)

func proximityMethod() method {
	return method{"proximity", []flag{
		planesFlag, planeMemoryFlag, shiftFlag, muFlag, secondOrderFlag, acceptFlag, secondaryFlag, ternaryFlag, goodFlag,
		tauFlag, maxTauFlag, maxCurvatureFlag, maxCutsFlag, noRecyclingFlag,
	}, buildProximity}
}

func buildProximity(p *parameters) solvers.Method {
	shift := p.number(shiftFlag)
	oracles := []proximity.PlaneOracle{
		proximity.Downshift{C: shift}, proximity.Tangent{}, proximity.LowerC2{Mu: p.number(muFlag)}, proximity.Standard{},
	}
	m := proximity.Method{
		Oracle: oracles[p.choice(planesFlag)], SecondOrder: proximity.SecondOrder(p.choice(secondOrderFlag)),
		Accept: p.number(acceptFlag), Secondary: p.number(secondaryFlag), Ternary: p.number(ternaryFlag), Good: p.number(goodFlag),
		Proximity: p.number(tauFlag), MaxProximity: p.number(maxTauFlag), MaxCurvature: p.number(maxCurvatureFlag),
		MaxPlanes: p.integer(maxCutsFlag, 3), NoRecycling: p.boolean(noRecyclingFlag), RecyclingShift: shift,
	}
	_, lowerC2 := m.Oracle.(proximity.LowerC2)
	p.onlyWith(lowerC2, "--planes lower-c2", muFlag)
	p.onlyWith(m.SecondOrder != proximity.Zero, "--second-order hessian or quasi-newton", maxCurvatureFlag)
	if length := p.integer(planeMemoryFlag, 0); length > 0 {
		m.Oracle = proximity.Memory{Base: m.Oracle, Length: length}
	}
	return m
}
