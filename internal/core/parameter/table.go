package parameter

import "cmp"

// What every method takes. The budgets are far above what any run of the catalogue needs.
var (
	Tol       = number("", "tol", "1e-100", "the tolerance", positive, "the `DISTANCE` to the minimiser to reach")
	VerifyTol = Tol.Saying("follow the radii down to this `DISTANCE`", "1e-500")
	Precision = plain("", "precision", "", "fix the working precision, in `DIGITS` or as 53bit (default automatic)")
	MaxCalls  = plain("", "max-calls", "1000000", "stop a run after `N` oracle calls")
	MaxSteps  = plain("", "max-steps", "100000", "stop a run after `N` steps")
)

// Gebken and Ulbrich. κ and σ are theirs.
var (
	AutoOrder = plain("auto descent", "order", "",
		"the order `Q` of the last models (default 3 up to 12 variables, else 2)")
	Order  = plain("local global", "order", "2", "the order `Q` of the Taylor models")
	Growth = number("local global", "growth", "2", "the growth order", atLeastOne,
		"the order `P` at which f grows: 1 at a sharp minimum")
	FirstRadius = number("auto descent global", "radius", "", "the radius", positive,
		"the first trust-region radius `R` (default 1, or less for a start near 0)")
	Radius     = number("local", "radius", "0.25", "the radius", positive, "the first trust-region radius `R`")
	Kappa      = number("local", "kappa", "0.75", "kappa", fraction, "the factor `K` in (0,1) by which the radii fall")
	Sigma      = number("local", "sigma", "0.5", "sigma", fraction, "`S` in (0,1): models are right to radius^(Q+S)")
	Scale      = number("local", "scale", "1", "the scale", positive, "the `UNIT` of f in that test of a model")
	Norm       = choice("local global", "norm", "the `NORM` of the trust region: 2 or inf", "2", "inf")
	Memory     = plain("local", "memory", "", "reuse the cuts of up to `N` earlier points; 0 is off")
	NoClipping = toggle("local global", "no-clipping", "use every cut as published, also at the tip of a cone")
)

const newton, proximal, bfgs = "bundle-newton", "bundle-newton proximal-bundle", "bundle-newton bfgs"

// Lewis and Wylie.
var (
	FirstPhase = choice(newton, "first-phase", "the first `METHOD`: bfgs or, for a convex f, proximal-bundle",
		"bfgs", "proximal-bundle")
	Handover = number(newton, "handover", "1e-3", "the handover length", positive,
		"end the first phase once it has closed in to this `LENGTH`")
	BundleSize = plain(newton, "bundle-size", "", "the number `K` of reference points (default from their rank)")
	Bundle     = plain(newton, "bundle", "", "the first bundle `A,B;C,D;..`, in place of a first phase")
	Eta        = number(newton, "eta", "", "eta", notNegative,
		"the weak convexity parameter `E`; 0 for a convex f (default from the Hessians)")
	SmoothPart = plain(newton, "smooth-part", "", "a smooth `FORMULA` that is a part of f, and that tangents leave out")
	Reduced    = toggle(newton, "reduced", "solve the reduced system, with projected Hessians")
	FirstOrder = toggle(newton, "first-order", "use multiples of the identity in place of the Hessians")
	Curvature  = number(newton, "curvature", "", "the curvature", positive,
		"the multiple `C` for --first-order (default from secants)")
	Diameter = number(newton, "diameter", "", "the limit on the diameter", positive,
		"check the result once the bundle's diameter is below `D` (default tol/256)")
	Theta = number(newton, "theta", "", "the limit on theta", positive,
		"check the result only once the optimality measure is below `T` too")
	Independence = number(newton, "independence", "", "the limit on affine independence", positive,
		"stop at gradients less affinely independent than `S` (default at a loss of rank)")
	Rho  = number(proximal, "rho", "1", "the proximal parameter rho", positive, "the weight `R` of the proximal term")
	Beta = number(proximal, "beta", "1e-5", "the sufficient decrease beta", fraction,
		"the share `B` of the predicted decrease that a serious step needs")
	MaxCuts = plain(proximal+" "+noll, "max-cuts", "", "keep at most `N` cutting planes (default 3n+10)")
	Armijo  = number(bfgs, "armijo", "1e-4", "the Armijo constant", fraction, "the line search's Armijo constant `C`")
	Wolfe   = number(bfgs, "wolfe", "0.5", "the Wolfe constant", fraction, "the line search's weak Wolfe constant `C`")
)

const noll = "proximity"

// Noll. γ and Γ are the usual ones of trust-region methods.
var (
	Planes = choice(noll, "planes", "the cutting plane `ORACLE`: downshift, tangent, lower-c2 or standard",
		"downshift", "tangent", "lower-c2", "standard")
	PlaneMemory = plain(noll, "plane-memory", "0", "let the oracle also pick from its last `N` planes")
	Shift       = number(noll, "shift", "", "the downshift constant c", positive, "the downshift `C` (default tau/128)")
	Mu          = number(noll, "mu", "", "the convexifying constant mu", positive,
		"the constant `M` of --planes lower-c2 (default one for each plane)")
	SecondOrder = choice(noll, "second-order", "the second-order `TERM`: zero, hessian or quasi-newton",
		"zero", "hessian", "quasi-newton")
	Serious = number(noll, "accept", "1/4", "the acceptance threshold", fraction,
		"the share `G` of the predicted decrease that a serious step needs")
	Secondary = plain(noll, "secondary", "", "the secondary test's threshold `G` (default between --accept and --good)")
	Ternary   = number(noll, "ternary", "1/4", "the ternary threshold", belowOne, "the ternary test's threshold `G`")
	Good      = number(noll, "good", "3/4", "the threshold of a good step", fraction,
		"the share `G` that makes a step good, and halves tau")
	Tau = number(noll, "tau", "", "the proximity parameter tau", positive,
		"the first proximity parameter `T` (default the length of the first gradient)")
	MaxTau = number(noll, "max-tau", "", "the limit T on tau", positive,
		"the largest tau `T` that a serious step passes on (default no limit)")
	MaxCurvature = number(noll, "max-curvature", "", "the limit q on the second-order term", positive,
		"the largest norm `Q` of the second-order term")
	NoRecycling = toggle(noll, "no-recycling", "drop all planes at each serious step")
)

// Dao, Phan and Roberts.
var (
	Term        = plain("ppg spg", "h", "", "a convex `TERM` added to f, such as 'l1(0.5)'")
	TrustRadius = number("ppg spg", "radius", "1", "the radius", positive, "the first trust-region radius `R`")
	MaxRadius   = number("ppg spg", "max-radius", "1e10", "the largest radius", positive, "the largest radius `R`")
	Hessian     = choice("ppg spg", "hessian", "the `KIND` of Hessian: exact or sr1", "exact", "sr1")
	Accept      = number("ppg spg", "accept", "1e-3", "the acceptance threshold", positive,
		"the share `G` of the predicted decrease that a step needs")
	PPGInner = plain("ppg", "inner", "50", "at most `N` iterations for a subproblem")
	SPGInner = plain("spg", "inner", "15", "at most `N` iterations for a subproblem")
	PPGStep  = number("ppg", "inner-step", "", "the step size gamma", positive,
		"their first step size `T` (default from the curvature)")
	SPGStep   = number("spg", "inner-step", "1", "the first step size", positive, "their first step size `T`")
	Backtrack = number("ppg", "backtrack", "0.9", "the backtracking factor", fraction, "the step's factor `A`")
	Reach     = number("ppg", "reach", "2", "the reach", atLeastOne, "end the inner iterations `M` radii from x")
	Regrow    = toggle("ppg", "regrow", "double the step size before each subproblem, where the paper only shrinks it")
	MinStep   = number("spg", "min-inner-step", "1e-12", "the least step size", positive, "the least step size `T`")
	MaxStep   = number("spg", "max-inner-step", "1e12", "the largest step size", positive, "the largest step size `T`")
	InnerTol  = number("spg", "inner-tol", "1e-5", "the absolute inner tolerance", positive,
		"the absolute tolerance `T` of a subproblem")
	InnerRelativeTol = number("spg", "inner-relative-tol", "1e-3", "the relative inner tolerance", fraction,
		"the relative tolerance `T` of a subproblem")
)

// CutsFor returns the given limit on the cutting planes in n variables, or the default: n + 1 can be active at a
// minimiser, and the rest keep those that are active on the way.
func CutsFor(given, n int) int { return cmp.Or(given, 3*n+10) }

// OrderFor returns the given order of auto's last models, or the default: cubic ones while they are cheap.
func OrderFor(given, n int) int {
	const mostForCubic = 12 // variables, where a cubic has 455 terms
	if n <= mostForCubic {
		return cmp.Or(given, 3)
	}
	return cmp.Or(given, 2)
}

// Boundary is the activity, the length of a step over its radius, above which Gebken and Ulbrich take the step to
// end on the boundary of its region.
const Boundary = 0.95
