package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/problems"
)

// loadProblems returns the problems that args names, each under a name of its own.
func loadProblems(cmd *cobra.Command, args []string) ([]*problems.Problem, error) {
	var lists [][]string // the arguments of loadProblem
	for _, arg := range args {
		names, err := expandProblems(arg)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			lists = append(lists, []string{name})
		}
	}
	if len(args) == 0 {
		lists = [][]string{nil}
	}
	loaded, uses := make([]*problems.Problem, len(lists)), map[string]int{}
	for i, list := range lists {
		p, err := loadProblem(cmd, list)
		if err != nil {
			if len(lists) > 1 && !strings.Contains(err.Error(), list[0]) {
				err = fmt.Errorf("%s: %w", list[0], err)
			}
			return nil, err
		}
		title := problemTitle(p)
		for p.Name = title; uses[p.Name] > 0; p.Name = fmt.Sprintf("%s (%d)", title, uses[title]) {
			uses[title]++
		}
		uses[p.Name]++
		loaded[i] = p
	}
	return loaded, nil
}

// expandProblems returns the members of a set or of a folder, or else the name. As in findProblem, the catalogue comes
// first, and ./NAME is always the folder.
func expandProblems(name string) ([]string, error) {
	if set := shortSet(strings.ToLower(name)); set == "nonsmooth" || set == "cutest" || set == "hs" {
		return slices.DeleteFunc(problems.Names(), func(member string) bool {
			p, err := problems.Lookup(member)
			return err != nil || shortSet(p.Set) != set
		}), nil
	}
	if name != "-" && isFolder(name) {
		if _, err := problems.Lookup(name); err != nil {
			return problemFiles(name)
		}
	}
	return []string{name}, nil
}

// isFolder follows links.
func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// problemFiles returns the paths of a folder's TOML files that are not hidden, in the order of their names' bytes.
func problemFiles(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder: %w", err)
	}
	var paths []string
	for _, entry := range entries {
		name := entry.Name()
		path := filepath.Join(folder, name)
		if strings.EqualFold(filepath.Ext(name), ".toml") && !strings.HasPrefix(name, ".") && !isFolder(path) {
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s: the folder has no problem files, whose names end in .toml", folder)
	}
	return paths, nil
}
