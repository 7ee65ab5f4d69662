package cli

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWarningsAboutFormulasGoToStandardError(t *testing.T) {
	const formula = "max(t=0..1, abs(x-exp(t)))"
	for _, line := range []string{
		"solve --f '" + formula + "' --x0 0 --json",
		"taylor --f '" + formula + "' --at 0",
		"solve --f x --x0 2 --subject-to '" + formula + " <= 1'",
		"prove -",
	} {
		got := crease(t, `f = "`+formula+"\"\nx0 = 0", shellWords(line)...)
		require.Zero(t, got.status, got.stderr)
		require.Equal(t, 1, strings.Count(got.stderr, `write "t in [0,1]"`), got.stderr)
		require.NotContains(t, got.stdout, "warning")
	}
}
