package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"

	"github.com/spf13/cobra"
)

// argumentsCommand is for programs that drive crease, such as the Python package. An operating system limits the
// length of a command line, on Linux to 128 KiB for one argument, and an exact point can be longer.
func argumentsCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "with-arguments",
		Hidden: true,
		Short:  "Run a command line that is too long for the operating system",
		Long: `Run a command line that is too long for the operating system. The first line of standard input has
its words, as a JSON list of strings. The rest of the input is that command's.`,
		Example: `  echo '["solve", "CB2", "--x0=2,2", "--json"]' | crease with-arguments`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			stdin := bufio.NewReader(cmd.InOrStdin())
			line, err := readLine(stdin)
			if err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			var args []string
			if json.Unmarshal(line, &args) != nil || len(args) == 0 || args[0] == cmd.Name() {
				return errors.New(`the first line of standard input has to be a command, such as ["solve", "CB2"]`)
			}
			root := cmd.Root()
			root.SetArgs(args)
			root.SetIn(stdin)
			return root.ExecuteContext(cmd.Context())
		},
	}
}
