package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// jsonStart finds a JSON object, or a list of them, at the start of a line.
var jsonStart = spelling.Lazily(`^\s*(?:\[\s*)*\{\s*(?:["'}]|//|/\*|#|$)`)

// objectStart returns where JSON with objects begins in text, after any title, or -1. A list of
// nothing but numbers is read like any other list in brackets.
func objectStart(text string) int {
	const titleLines = 20
	at := 0
	for range titleLines {
		if jsonStart().MatchString(text[at:]) {
			return at
		}
		end := strings.IndexByte(text[at:], '\n')
		if end < 0 || strings.HasPrefix(text[at:], "{") {
			break
		}
		at += end + 1
	}
	return -1
}

// strictJSON blanks what people and programs put around and into JSON: a title, a code fence,
// comments and trailing commas. It also respells Python's quotes and constants, and NaN. Lines keep
// their numbers. Text without an object comes back as it is.
func strictJSON(text string) []byte {
	start := objectStart(text)
	if start < 0 {
		return []byte(text)
	}
	out := append(make([]byte, 0, len(text)), strings.Repeat("\n", strings.Count(text[:start], "\n"))...)
	comma := -1 // the last comma, while nothing but space has followed it
	for rest := text[start:]; rest != ""; {
		token := nextToken(rest)
		rest = rest[len(token):]
		switch c := token[0]; {
		case c == ' ' || c == '\t' || c == '\n':
			out = append(out, token...)
			continue
		case c == '#' || c == '`' || c == '/' && len(token) > 1:
			out = append(out, strings.Repeat("\n", strings.Count(token, "\n"))...)
			continue
		case (c == ']' || c == '}') && comma >= 0:
			out[comma] = ' '
		}
		if comma = -1; token == "," {
			comma = len(out)
		}
		out = append(out, strictToken(token)...)
	}
	return out
}

// nextToken returns the string, comment, word or single character with which text begins.
func nextToken(text string) string {
	upTo := func(end string, keep int) string {
		if at := strings.Index(text[1:], end); at >= 0 {
			return text[:1+at+keep]
		}
		return text
	}
	switch c := text[0]; {
	case c == '"' || c == '\'':
		for i := 1; i < len(text); i++ {
			switch text[i] {
			case c, '\n':
				return text[:i+1]
			case '\\':
				i++
			}
		}
		return text
	case c == '#' || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```"):
		return upTo("\n", 0)
	case strings.HasPrefix(text, "/*"):
		return upTo("*/", 2)
	}
	end := strings.IndexAny(text, " \t\n,:[]{}\"'#/")
	if end < 0 {
		return text
	}
	return text[:max(1, end)]
}

func strictToken(token string) string {
	switch {
	case len(token) == 1 || token[0] == '"':
		return token
	case token == "None":
		return "null"
	case token == "True" || token == "False":
		return strings.ToLower(token)
	case token[0] == '\'' && strings.HasSuffix(token, "'"):
		return `"` + strings.ReplaceAll(strings.ReplaceAll(token[1:len(token)-1], `\'`, "'"), `"`, `\"`) + `"`
	case !json.Valid([]byte(token)) && spelling.IsNumber(spelling.Numbers(token)):
		return `"` + token + `"`
	}
	return token
}

// arrayCall matches the array(...) around a list in a printed Python dictionary.
var arrayCall = spelling.Lazily(`\b(?:\w+\.)*(?:array|tensor)\((\[[^()]*\])[^()]*\)`)

// parseJSON returns the one value in text, or a list of its values if it has one a line.
func parseJSON(text string) (any, error) {
	if strings.Contains(text, "(") {
		text = arrayCall().ReplaceAllString(spelling.Unwrap(text), "$1")
	}
	data := strictJSON(text)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var values []any
	for {
		var next any
		err := decoder.Decode(&next)
		switch syntax, isSyntax := errors.AsType[*json.SyntaxError](err); {
		case err == nil:
			values = append(values, next)
		case errors.Is(err, io.EOF) && len(values) == 1:
			return values[0], nil
		case errors.Is(err, io.EOF):
			return values, nil
		case isSyntax:
			at := min(syntax.Offset, int64(len(data)))
			return nil, fmt.Errorf("line %d is not valid JSON: %w", 1+bytes.Count(data[:at], []byte("\n")), err)
		default:
			return nil, errors.New("the JSON breaks off before its end; is the file truncated?")
		}
	}
}
