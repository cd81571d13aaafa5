package svg

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/andybalholm/cascadia"
)

type declaration struct {
	name, value string
	important   bool
}

type rule struct {
	selector     cascadia.Sel
	order        int
	declarations []declaration
}

// sheet holds a file's CSS rules. Illustrator writes thousands of rules that each select one class, so
// those are indexed by class instead of being matched one by one.
type sheet struct {
	byClass map[string][]rule
	others  []rule
	count   int
}

var (
	comment   = regexp.MustCompile(`(?s)/\*.*?(\*/|$)`)
	important = regexp.MustCompile(`(?i)!\s*important\s*$`)
	oneClass  = regexp.MustCompile(`^\.[\w-]+$`)
	// Matching can backtrack at every combinator, so a selector may have only a few of them.
	combinator = regexp.MustCompile(`\s*>\s*|\s*[+~]\s*|\s+|:has`)
)

// cutTopLevel splits text at the first of the separators that is outside quotes and brackets.
func cutTopLevel(text, separators string) (before string, separator byte, after string) {
	var quote byte
	depth := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case depth == 0 && strings.IndexByte(separators, c) >= 0:
			return strings.TrimSpace(text[:i]), c, text[i+1:]
		case c == '"' || c == '\'':
			quote = c
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth = max(depth-1, 0)
		}
	}
	return strings.TrimSpace(text), 0, ""
}

func parseDeclarations(text string) (result []declaration) {
	for text = comment.ReplaceAllString(text, " "); text != ""; {
		var one string
		one, _, text = cutTopLevel(text, ";")
		if name, value, ok := strings.Cut(one, ":"); ok {
			plain := important.ReplaceAllString(value, "")
			result = append(result, declaration{strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(plain), plain != value})
		}
	}
	return result
}

func (r *reader) addSheet(e *element) {
	if media := e.attrs["media"]; media != "" && media != "all" && media != "screen" {
		r.unsupported(e, "a style sheet for some media only", "remove it, or its media attribute")
		return
	}
	for text := comment.ReplaceAllString(string(e.text), " "); text != ""; {
		var head, body string
		var separator byte
		head, separator, text = cutTopLevel(text, "{;")
		if separator == '{' {
			body, _, text = cutTopLevel(text, "}")
		}
		if strings.HasPrefix(head, "@") {
			// These rules have no effect unless a property refers to them, and that property gets its own
			// note.
			if name := strings.Fields(head)[0]; !slices.Contains([]string{"@font-face", "@keyframes", "@charset"}, name) {
				r.unsupported(e, fmt.Sprintf("the CSS rule %.40s", name), "write plain rules instead")
			}
		} else if separator == '{' {
			r.addRule(e, head, parseDeclarations(body))
		}
	}
}

func (r *reader) addRule(e *element, selectors string, declarations []declaration) {
	for selectors != "" {
		var text string
		text, _, selectors = cutTopLevel(selectors, ",")
		selector, err := cascadia.Parse(text)
		if err != nil || len(text) > 200 || len(combinator.FindAllString(text, 5)) > 4 {
			r.unsupported(e, fmt.Sprintf("the CSS selector %.40q", text), "select by class or id")
			continue
		}
		r.sheet.count++
		one := rule{selector, r.sheet.count, declarations}
		if oneClass.MatchString(text) {
			r.sheet.byClass[text[1:]] = append(r.sheet.byClass[text[1:]], one)
		} else {
			r.sheet.others = append(r.sheet.others, one)
		}
	}
}

// declarations returns the declarations that apply to an element from style sheets and its style attribute,
// in order of increasing precedence.
func (s *sheet) declarations(e *element) (result []declaration) {
	var rules []rule
	for _, class := range slices.Compact(slices.Sorted(strings.FieldsSeq(e.attrs["class"]))) {
		rules = append(rules, s.byClass[class]...)
	}
	for _, one := range s.others {
		if one.selector.Match(e.node) {
			rules = append(rules, one)
		}
	}
	slices.SortFunc(rules, func(a, b rule) int {
		first, second := a.selector.Specificity(), b.selector.Specificity()
		return cmp.Or(slices.Compare(first[:], second[:]), a.order-b.order)
	})
	rules = append(rules, rule{declarations: parseDeclarations(e.attrs["style"])})
	for _, strong := range []bool{false, true} {
		for _, one := range rules {
			for _, d := range one.declarations {
				if d.important == strong {
					result = append(result, d)
				}
			}
		}
	}
	return result
}
