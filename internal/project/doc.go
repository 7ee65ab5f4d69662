// Package project holds the tests of the project as a whole: its layers, its README and its links.
package project
