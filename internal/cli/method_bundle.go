package cli

import (
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/global"
	"github.com/crease-opt/crease/solvers/local"
)

// bundleMethods are the higher-order trust-region bundle methods.
func bundleMethods() []method {
	return []method{
		{defaultMethod, []flag{orderFlag, radiusFlag}, func(p *parameters) solvers.Method {
			return auto.Method{Order: p.Order, Radius: p.Radius}
		}},
		localMethod(),
		{"global", []flag{orderFlag, growthFlag, radiusFlag, normFlag}, func(p *parameters) solvers.Method {
			return global.Method{Order: p.Order, Growth: p.Growth, Radius: p.Radius, Norm: p.Norm}
		}},
	}
}

func localMethod() method {
	return method{
		name:  localName,
		flags: []flag{orderFlag, growthFlag, radiusFlag, kappaFlag, sigmaFlag, scaleFlag, normFlag, memoryFlag},
		build: func(p *parameters) solvers.Method { return localParameters(p.Settings) },
	}
}

func localParameters(s problems.Settings) local.Method {
	return local.Method{
		Order: s.Order, Growth: s.Growth, Radius: s.Radius, Kappa: s.Kappa, Sigma: s.Sigma, Scale: s.Scale,
		Norm: s.Norm, Memory: s.Memory,
	}
}
