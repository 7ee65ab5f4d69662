package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// A variant is an item of --methods: NAME, or NAME:FLAG=VALUE:.. with flags for it alone.
type variant struct {
	label  string
	method method
	flags  *cobra.Command // holds the command's flags and its own
}

func readVariants(cmd *cobra.Command) ([]variant, error) {
	r := readFlags(cmd)
	if r.given(methodsFlag) && strings.TrimSpace(r.text(methodsFlag)) == "" {
		return nil, errors.New("--methods: the list is empty")
	}
	var variants []variant
	var chosen []method
	for item := range strings.SplitSeq(cmp.Or(r.text(methodsFlag), methodsFlag.Default), ",") {
		e, err := newVariant(r, strings.TrimSpace(item))
		if err == nil && slices.ContainsFunc(variants, func(other variant) bool { return other.label == e.label }) {
			err = fmt.Errorf("%s is listed twice", e.label)
		}
		if err != nil {
			return nil, fmt.Errorf("--methods: %w", err)
		}
		variants, chosen = append(variants, e), append(chosen, e.method)
	}
	return variants, checkParameters(cmd, chosen...)
}

func newVariant(shared *flagReader, item string) (variant, error) {
	words := strings.Split(item, ":")
	m, err := findMethod(words[0])
	if err != nil {
		return variant{}, err
	}
	own := slices.Concat(runFlags, m.ownFlags())
	e := variant{strings.Join(append([]string{m.name}, words[1:]...), ":"), m, &cobra.Command{}}
	addFlags(e.flags, own...)
	for _, f := range own {
		if shared.given(f) {
			if err := e.flags.Flags().Set(f.Flag, shared.text(f)); err != nil {
				return e, err
			}
		}
	}
	for _, word := range words[1:] {
		name, value, hasValue := strings.Cut(word, "=")
		at := slices.IndexFunc(own, func(f flag) bool { return f.Flag == name })
		switch {
		case at < 0:
			return e, fmt.Errorf("%s: the method %s has no flag %q", item, m.name, name)
		case !hasValue && !own[at].Switch:
			return e, fmt.Errorf("%s: %s needs a value, as in %s=VALUE", item, name, name)
		case !hasValue:
			value = "true"
		}
		if err := e.flags.Flags().Set(name, value); err != nil {
			return e, fmt.Errorf("%s: %w", item, err)
		}
	}
	return e, nil
}
