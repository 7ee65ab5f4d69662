package input

import (
	"regexp"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// meshRole is what a column of a refinement study holds, by its name.
type meshRole int

const (
	notMesh    meshRole = iota
	meshSize            // h, dx, dt
	meshCount           // cells, dofs, nx
	maybeCount          // n or steps, which may also number the iterations
	meshLevel           // how often the mesh was refined
	ownRate             // the orders that the file's author worked out
	errorNorm           // L2 or H1
	cost                // time or iterations
)

var (
	meshNames = []struct {
		role    meshRole
		pattern func() *regexp.Regexp
	}{
		{ownRate, spelling.Lazily(`rate|order|ratio$|^ratio|eoc|slope|^(?:p|q|r|roc|ooc|oc)$`)},
		{meshSize, spelling.Lazily(`^(?:(?:max|min)?(?:h|τ|tau|(?:d|δ|delta)[xyzthrs])(?:max|min|avg|mean|[xyztkni])?` +
			`|δ|(?:mesh|grid|cell|element|step|timestep)(?:size|width|spacing|length|diameter)(?:h|d[xt])?` +
			`|spacing|diam(?:eter)?|timestep(?:dt)?)$`)},
		{meshCount, spelling.Lazily(`^(?:n|no|nr|num|number)?(?:of)?(?:cells?|elements?|elems?|dofs?|unknowns|nodes|` +
			`vertices|triangles|(?:sub)?intervals|panels|(?:grid|mesh)points|degreesoffreedom)$` +
			`|^n(?:[xyzte]|el|pts|points)$|^numpoints$|^resolution$`)},
		{maybeCount, spelling.Lazily(`^(?:[nm]|(?:n|num)?(?:time)?steps|points|grid|mesh|size|samples)$`)},
		{meshLevel, spelling.Lazily(`^(?:refinement|mesh|grid)?(?:levels?|lvl|lev)$|^(?:ref|refinements?|cycle|ℓ)$`)},
		{errorNorm, spelling.Lazily(`^(?:rel|abs|e)?(?:[lhw](?:\d|inf|oo|max|div|curl)|` +
			`l$|max$|inf$|energy|rmse?$)`)},
		{cost, spelling.Lazily(`time|cpu|sec|^its$|^iter|evals?|calls|memory|^cond`)},
	}
	reciprocalSize = spelling.Lazily(`^\s*1\s*/(.+)$`)
	// quotient matches a mesh size such as 1/8, pi/16 or 2^-3, and square a count such as 8x8.
	quotient = spelling.Lazily(`^(?:(?:\d+(?:\.\d+)?|(?:\d+\*)?pi)/\d{1,12}|\d{1,4}\^-?\d{1,4})$`)
	square   = spelling.Lazily(`^(\d{1,9})(?:[x×]\d{1,9}){1,2}$`)
	// texQuotient matches \frac{1}{8} and 2^{-3}, whose braces would be taken for a list.
	texQuotient = spelling.Lazily(`\\[dt]?frac\{(\d+)\}\{(\d+)\}|\b2(?:\^|\*\*)[{(]?(-?\d+)[})]?`)
	// texMesh matches a line of LaTeX that begins with a mesh size or its name, and so is no mere command.
	texMesh = spelling.Lazily(`^\\(?:[Dd]elta|tau|[dt]?frac)\b.*&`)
	// headerName matches one name in a header that only spaces divide, where "L2 error" and "mesh size" are one each.
	headerName = spelling.Lazily(`(?i)(?:\b(?:[lh](?:\d|inf)|max|abs|rel|energy) (?:err(?:or)?|norm|rate|order)` +
		`|\w+ size|delta \w)\b|\S+`)
)

func meshRoleOf(name string) meshRole {
	const longest = 60
	if name == "" || len(name) > longest {
		return notMesh
	}
	if parts := reciprocalSize().FindStringSubmatch(name); parts != nil {
		inverse := map[meshRole]meshRole{meshSize: meshCount, meshCount: meshSize, maybeCount: meshSize}
		return inverse[meshRoleOf(parts[1])]
	}
	head, _, _ := strings.Cut(strings.ReplaceAll(name, "∆", "Δ"), "=") // as in h = 1/N
	simple := simplified(head)
	for _, known := range meshNames {
		if known.pattern().MatchString(simple) {
			return known.role
		}
	}
	return notMesh
}

func (r meshRole) givesSize() bool { return r == meshSize || r == meshCount || r == maybeCount }

// marksHeader reports whether such a name can hardly be anything else, as "m" can be a unit.
func (r meshRole) marksHeader() bool { return r == meshSize || r == meshCount || r == errorNorm }

// isMeshFormula reports whether cell is no decimal, but a mesh as tables print it.
func isMeshFormula(cell string) bool {
	return strings.ContainsAny(cell, "/^x×") && (quotient().MatchString(cell) || square().MatchString(cell))
}

// holdsMeshes reports whether a column without decimals is one of meshes, and not of counts such as 3/10.
func (c column) holdsMeshes() bool {
	return isMeshFormula(c.cells[0]) && (c.name != "" || !slices.ContainsFunc(c.cells, func(cell string) bool {
		return !strings.HasPrefix(cell, "1/") && !strings.HasPrefix(cell, "2^")
	}))
}

// plainQuotients respells \frac{1}{8} and 2^{-3} as 1/8 and 2^-3.
func plainQuotients(text string) string {
	if !strings.Contains(text, "frac") && !strings.Contains(text, "2^") && !strings.Contains(text, "2**") {
		return text
	}
	return texQuotient().ReplaceAllStringFunc(text, func(found string) string {
		parts := texQuotient().FindStringSubmatch(found)
		if parts[3] == "" {
			return parts[1] + "/" + parts[2]
		}
		if strings.ContainsAny(found, "{(") != strings.ContainsAny(found, "})") {
			return found
		}
		return "2^" + parts[3]
	})
}
