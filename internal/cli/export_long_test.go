//go:build long

package cli

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
)

const exportDefinitions = `
[constants]
m = 3
third = "1/3"
v = [1.5, -2, 0.25]
perm = [3, 1, 2]
A = [[2, -1, 0.5], [0, 3, 1], [1, 1, -4]]
B = [[1, 2, 3], [-1, 0.5, 2]]
row = [[1, 2, 3]]
K = [["x1", "x2"], ["x3", "x1*x2"], [0, "sin(x3)"]]
r = "A*x - v"
twice = "r + r"
total = "sum(x)"
E = "[1, 2, 3]"
lambda = 2
"λ" = 0.5
np = 4
zeros_ = 5
t1 = 6
g = [7, 8]
`

// exportFormulas use every part of the language. They start at x = (0.5, −0.25, 0.75).
var exportFormulas = strings.Split(`sqrt(x1)+cbrt(x2)+exp(x1*x2)+expm1(x3)+log(x1)+log1p(x2)+log2(x3)+log10(x1*x3)
sin(x1)*cos(x2)/tan(x3)+asin(x1)+acos(x2)+atan(x3)+atan2(x2,-x1)
sinh(x1)+cosh(x2)*tanh(x3)+asinh(x2)+acosh(2+x1)+atanh(x2)+pi*e
erf(x1)+erfc(x2)+gamma(x1)+gamma(x2)+lgamma(x3+30)+lgamma(x2-2)
x1^x3+2^x2+x2^-3+x2^0+(-x2)^third+pow(x1,2.5)+hypot(x1,x2,1)-x1^2+(-1)^m*x3^2^2
1/x1/x2*x3-(x1-(x2-x3))/(x1*x3)+x1*x2*x3*(x1+1)/(x2+2)*(x3+3)*(x1-4)/(x2-5)-(-x1)*-x2
sum(i=1..n,j=i..n,x[i]*x[j]/(i+j-1)+i/j)+sum(i=1..4,(x1-0.5)^(i-1)+i^-2+10^(6*i)/10^(6*i))+sum(i=2..1,x[i])
prod(i=1..n,x[i]+0.25)+prod(x)+prod(i=1..n,sum(j=1..i,x[j]^2))^2
max(i=1..n,min(j=1..n,A[i,j]*x[j]))+min(x)+max(abs(x-v))+min(x1,x2,x3^2,1)*max(1,m)
max(x1-0.5,0)-max(0.5-x1,0)+abs(x2+0.25)-abs(-0.25-x2)+abs(x3-x1-0.25)+min(x3,1.5*x1)+max(x2+1,x3,1.5*x1)
sum(i=1..n,x[perm[i]]*i+x[max(1,i-1)]+x[abs(i-3)+1]+x_i*v_i)+sum(i=1..2,x[2^i/2]+x[i*(i+1)/2])+x[(m+1)/2]+x(len(g))
norm(A*x-v)+norm(r,1)+norm(twice,inf)+norm(r,3)+norm(x,2)^2+norm(B*x,m-1)+norm(x1)+norm(x',1)+norm(x',inf)
x'*A*x+x@A@x+dot(x,v)+dot(x',r)+sum(dot(B,x))+x^T*Aᵀ*x+trace(K*B)+sum(A^3*x)+sum((K*B)^2)+trace((K*B)^0)
norm(K,"fro")+norm(K,1)+norm(K,inf)+sum(K.*K./(ones(3,2)+K.^2))+sum(exp(K))+sum(transpose(K)*x)
sum((x-total/n)^2)+sum((x-sum(x)/len(x))^2)+sum(max(x,v,0))+sum(2/x)+sum(x./v)+sum(2^x)+total*total
sum(x[2..3].*x[1..2])+sum(A[2].*x)+sum(A[:,2].*x)+sum(A[1..2,2..3]*g)+(A*x)[2]+K[3,2]+r[1]+row[1,2]*sum(row[1].*x)
sum(i=1..n,norm(x[1..i]-v[1..i])+x[1..i]'*A[1..i,1..i]*sin(x[1..i])+len(x[i..n])*x[i..i])
norm(sum(i=1..n,x[i]^2*A[i]))+sum(i=1..2,norm([x[i],i,x[i+1]^2])+([x1,x2])[i])+sum(E.*x)+sum([1,-2,3].*x)
sum([K, x; B[1..1,:]].^2)+sum([x; r]^3)+sum([[x, v]]*g)+sum(diag(x)*v)+sum(diag(K*B))+sum(eye(3,2).*K)+sum(ones(3)'*K+zeros(1,2))
lambda*x1+λ*x2+np*x3+zeros_*t1*x1^2+sum(end=1..2,int=1..2,g[end]*x[int])+sum(NAN=1..2,x[NAN])
7+sum(i=1..0,atan2(x)+unknown)+prod(i=1..2,j=i..0,x[7])
sum(i=1..n,j=1..i-2,x[i-2]*norm(x[j..i-1]))+sum(i=1..n,prod(j=i+1..n,x[j]))
lambda_max(K*K'+eye(3))+lambda_min(K'*K)+sigma_max(K)+norm(B*K,2)+sum(i=1..2,lambda_max([x1,i;i,x2]))+sigma_max(x)`, "\n")

const randomExports = 40

// exportCases returns problem files: the catalogue's formulas, those above, and random ones.
func exportCases(t *testing.T, random *rand.Rand) (files []string) {
	for _, name := range problems.Names() {
		p, err := problems.Lookup(name)
		require.NoError(t, err)
		if text, err := p.TOML(); p.Formula != "" {
			require.NoError(t, err)
			files = append(files, string(text))
		}
	}
	const start = "x0 = [0.5, -0.25, 0.75]\n"
	for _, formula := range exportFormulas {
		files = append(files, "f = '''"+formula+" '''\n"+start+exportDefinitions)
	}
	for range randomExports {
		terms := num.Build(4, func(int) string { return "sin(" + randomFormula(random, 's', 4, nil) + ")" })
		files = append(files, "f = '''"+strings.Join(terms, "+")+" '''\nx0 = [0.4137, -0.2719, 0.6983]\n"+exportDefinitions)
	}
	return append(files,
		"f = 'x1'\nh = 'l2(third)'\nmaximise = true\nlower = -1\n"+start+`subject_to = ["A*x <= v", "0 <= x[i]*x[j] <= i for i=1..2, j=i..3",
			"K = 1", "norm(r) >= total", "x[9] <= 1 for i=1..0", "-1 <= sin(x) <= x1"]`+exportDefinitions,
		`name = "*/ \"\"\" \\"`+"\n"+`note = "a\n#include <none>\r%{\u2028coding: none ??/ @helpers /*/ \\"`+
			"\nf = 'sum((y - f*exp(-α*x) - N)^2) + abs(lambda*d1)'\nh = 'l1'\nx0 = 'f=2, α=0.5, N=0, lambda=0, d1=1'\n"+
			"subject_to = 'f*α <= N'\n[vectors]\nx = [1, 2, 3]\ny = [3, 2, 1.5]\n")
}

// A sample is a point with f, the gradient, the constraints and their Jacobian by rows, as crease has them.
type sample struct {
	x    []float64
	want [4][]float64
}

func toDoubles(v bigmath.Vector) []float64 {
	return num.Map(v, func(x *big.Float) float64 { d, _ := x.Float64(); return d })
}

// samplesOf takes the start, where pieces often tie, and two points near it.
func samplesOf(t *testing.T, p *problems.Problem, random *rand.Rand) (samples []sample) {
	const prec = 256
	whole, err := p.Objective()
	require.NoError(t, err)
	f := solvers.FormulaOf(solvers.ObjectiveOf(whole))
	system, err := expr.NewSystem(f, 1, expr.Constraints{SubjectTo: p.SubjectTo, Definitions: p.Definitions})
	require.NoError(t, err)
	constraints := func(x bigmath.Vector) (c bigmath.Vector) {
		values, err := system.Values(t.Context(), theorem.Points(x...), prec)
		require.NoError(t, err)
		for _, value := range values {
			c = append(c, value.Mid())
		}
		return c
	}
	for k := range 3 {
		s := sample{x: toDoubles(expr.Values(p.Start, prec))}
		for i := range s.x[:len(s.x)*min(k, 1)] {
			s.x[i] += (math.Abs(s.x[i]) + 0.1) * random.Float64() / 10
		}
		x := num.Map(s.x, big.NewFloat)
		model, err := f.Taylor(x, 1, prec)
		require.NoError(t, err, p.Formula)
		s.want[0], s.want[1] = toDoubles(bigmath.Vector{model.Value()}), toDoubles(model.Gradient())
		s.want[2], s.want[3] = toDoubles(constraints(x)), make([]float64, system.Len()*len(x))
		for i := range len(x) * min(1, system.Len()) {
			step, moved := big.NewFloat(0x1p-100), slices.Clone(x)
			moved[i] = bigmath.Prec(prec).Add(x[i], step)
			for j, change := range toDoubles(bigmath.Prec(prec).SubVec(constraints(moved), constraints(x))) {
				s.want[3][j*len(x)+i] = change * 0x1p100
			}
		}
		samples = append(samples, s)
	}
	return samples
}

func joined(x []float64) string {
	return strings.Join(num.Map(x, func(a float64) string { return strconv.FormatFloat(a, 'e', -1, 64) }), ", ")
}

func runIn(t *testing.T, folder string, words ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = folder, &stderr
	out, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	return string(out)
}

// A driver prints four lines for each sample of each exported file.
type driver struct {
	language, ending string
	run              func(t *testing.T, folder string, samples map[string][]sample, names []string) string
}

var drivers = []driver{
	{"python", ".py", func(t *testing.T, folder string, samples map[string][]sample, names []string) string {
		script := "import numpy\ndef show(p, x):\n    for name in 'f gradient constraints jacobian'.split():\n" +
			"        print(*numpy.ravel(getattr(p, name, lambda x: [])(x)).tolist())\n"
		for _, name := range names {
			script += fmt.Sprintf("import %s\nshow(%[1]s, %[1]s.x0)\n", name)
			for _, s := range samples[name][1:] {
				script += fmt.Sprintf("show(%s, [%s])\n", name, joined(s.x))
			}
		}
		require.NoError(t, os.WriteFile(filepath.Join(folder, "main.py"), []byte(script), 0o600))
		return runIn(t, folder, "/usr/bin/python3", "-B", "-W", "error", "main.py")
	}},
	{"matlab", ".m", func(t *testing.T, folder string, samples map[string][]sample, names []string) string {
		script := `nthroot(8, 3); % Octave's own files may use its extensions
warning('error', 'Octave:language-extension');
function show(p, x)
  fprintf('%.17g\n', p.f(x)); fprintf('%.17g ', p.gradient(x)); fprintf('\n');
  if isfield(p, 'constraints'), fprintf('%.17g ', p.constraints(x)); fprintf('\n'); fprintf('%.17g ', p.jacobian(x)');
  else, fprintf('\n'); end
  fprintf('\n');
end
`
		for _, name := range names {
			script += fmt.Sprintf("p = %s();\nshow(p, p.x0);\n", name)
			for _, s := range samples[name][1:] {
				script += fmt.Sprintf("show(p, [%s]);\n", joined(s.x))
			}
		}
		require.NoError(t, os.WriteFile(filepath.Join(folder, "main.m"), []byte(script), 0o600))
		return runIn(t, folder, "octave-cli", "--no-init-file", "--no-history", "--quiet", "main.m")
	}},
	{"c", ".c", func(t *testing.T, folder string, samples map[string][]sample, names []string) (out string) {
		for _, name := range names {
			program := "#include <stdio.h>\n#include \"" + name + `.c"
static void put(const double *v, int count) { for (int i = 0; i < count; i++) printf("%.17g ", v[i]); puts(""); }
static void show(const double *x) { double g[N]; gradient(x, g); printf("%.17g\n", f(x)); put(g, N);
` + map[bool]string{false: `puts("\n"); }`, true: `double c[constraint_count], rows[constraint_count][N];
constraints(x, c); jacobian(x, rows); put(c, constraint_count); put((double *)rows, constraint_count*N); }`,
			}[len(samples[name][0].want[2]) > 0] + "\nint main(void) { show(x0);\n"
			for _, s := range samples[name][1:] {
				program += fmt.Sprintf("show((double[]){%s});\n", joined(s.x))
			}
			require.NoError(t, os.WriteFile(filepath.Join(folder, "main.c"), []byte(program+"return 0; }\n"), 0o600))
			runIn(t, folder, "gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsanitize=bounds",
				"-fsanitize-undefined-trap-on-error", "main.c", "-lm")
			out += runIn(t, folder, "./a.out")
		}
		return out
	}},
}

func TestExportedFilesAgreeWithCrease(t *testing.T) {
	random, files, samples := rand.New(rand.NewPCG(1, 7)), map[string]string{}, map[string][]sample{}
	var all []string
	for k, text := range exportCases(t, random) {
		p, err := problems.Parse([]byte(text))
		require.NoError(t, err, text)
		name := fmt.Sprint("case", k)
		all, files[name], samples[name] = append(all, name), text, samplesOf(t, p, random)
	}
	for _, d := range drivers {
		t.Run(d.language, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			names := slices.DeleteFunc(slices.Clone(all), func(name string) bool {
				got := crease(t, files[name], "export", "-", "-o", filepath.Join(folder, name+d.ending))
				if d.language == "c" && strings.Contains(files[name], "lambda_max") {
					require.Contains(t, got.stderr, "lambda_max cannot be exported to C")
					return true
				}
				require.Equal(t, exitOK, got.status, "%s\n%s", files[name], got.stderr)
				return false
			})
			lines, worst := strings.Split(d.run(t, folder, samples, names), "\n"), 0.0
			for _, name := range names {
				for k, s := range samples[name] {
					for part, want := range s.want {
						got := strings.Fields(lines[part])
						require.Len(t, got, len(want), files[name])
						size := slices.Max(append(num.Map(want, math.Abs), 1))
						for i, text := range got {
							value, err := strconv.ParseFloat(text, 64)
							require.NoError(t, err)
							worst = max(worst, math.Abs(value-want[i])/size)
							assert.InDelta(t, want[i], value, 1e-12*size, "point %d, part %d, entry %d of\n%.300s", k, part, i, files[name])
						}
					}
					lines = lines[len(s.want):]
				}
			}
			t.Logf("%d problems, largest error %.1e", len(names), worst)
		})
	}
}
